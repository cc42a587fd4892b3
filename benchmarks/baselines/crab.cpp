// JASAM, the snow crab model, with one natural-mortality group.
// Rows of the class arrays follow the order of data/snow-crab/classes.csv.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_MATRIX(survey);     // class x year, thousands; 0 is left out
  DATA_MATRIX(cv);         // class x year
  DATA_MATRIX(width);      // class x year, mm
  DATA_MATRIX(weight);     // class x year, g
  DATA_MATRIX(landed);     // fished class x year, tonnes; 0 means below `limit`
  DATA_SCALAR(limit);      // 0 leaves zero catches out
  DATA_INTEGER(shock);     // index of the first year after the earthquake
  DATA_INTEGER(m_order);   // 1 or 2
  DATA_VECTOR(gamma_mean); // intercept, slope, logit of the asymptote
  DATA_MATRIX(gamma_cov);
  DATA_VECTOR(nodes);      // Gauss-Hermite nodes for omega; none makes it a random effect
  DATA_VECTOR(node_weights);

  PARAMETER_VECTOR(log_sd_f);
  PARAMETER_VECTOR(log_sd_f_change);
  PARAMETER_VECTOR(quake);
  PARAMETER(log_sd_m);
  PARAMETER_VECTOR(log_sd_catch);
  PARAMETER_VECTOR(log_n0);
  PARAMETER(log_molt_slope);
  PARAMETER(log_sd_molt);
  PARAMETER_VECTOR(logit_rho);
  PARAMETER(logit_large);
  PARAMETER(log_sd_recruit);
  PARAMETER(mean_log_omega);
  PARAMETER(log_sd_omega);

  PARAMETER_VECTOR(log_recruit);
  PARAMETER_VECTOR(log_m);
  PARAMETER_VECTOR(molt_intercept);
  PARAMETER_MATRIX(log_f);
  PARAMETER_MATRIX(gamma);
  PARAMETER_VECTOR(log_omega);

  const int years = survey.cols();
  const int fished[8] = {6, 7, 8, 9, 10, 11, 12, 16};
  const int fleet[8] = {0, 1, 0, 1, 0, 1, 1, 2};
  Type nll = 0;

  for (int t = 1; t < years; t++) {
    nll -= dnorm(log_recruit(t), log_recruit(t - 1), exp(log_sd_recruit), true);
    nll -= dnorm(molt_intercept(t), molt_intercept(t - 1), exp(log_sd_molt), true);
    if (m_order == 1) nll -= dnorm(log_m(t), log_m(t - 1), exp(log_sd_m), true);
    if (m_order == 2 && t > 1)
      nll -= dnorm(log_m(t), 2 * log_m(t - 1) - log_m(t - 2), exp(log_sd_m), true);
  }

  matrix<Type> corr(3, 3);
  corr.setIdentity();
  corr(0, 1) = corr(1, 0) = invlogit(logit_rho(0));
  corr(1, 2) = corr(2, 1) = invlogit(logit_rho(1));
  corr(0, 2) = corr(2, 0) = invlogit(logit_rho(2));
  density::MVNORM_t<Type> f_step(corr), efficiency(gamma_cov);
  for (int t = 1; t < years; t++) {
    vector<Type> step = log_f.col(t) - log_f.col(t - 1), log_sd = log_sd_f;
    if (t == shock) step -= quake;
    if (t > shock) log_sd += log_sd_f_change;
    nll += f_step(step / exp(log_sd)) + log_sd.sum();
  }

  vector<Type> m = exp(log_m);
  matrix<Type> f = log_f.array().exp(), molt(4, years), n(17, years);
  for (int t = 0; t < years; t++) {
    n(0, t) = n(13, t) = exp(log_recruit(t));
    for (int a = 0; a < 4; a++)
      molt(a, t) = invlogit(molt_intercept(t) + exp(log_molt_slope) * Type(a + 9));
  }
  for (int c = 1, k = 0; c < 17; c++)
    if (c != 13) n(c, 0) = exp(log_n0(k++));

  Type large = invlogit(logit_large);
  for (int t = 0; t < years - 1; t++) {
    vector<Type> s = n.col(t) * exp(-m(t)), p = molt.col(t);
    for (int k = 0; k < 8; k++) s(fished[k]) *= exp(-f(fleet[k], t));
    n(1, t + 1) = s(0);
    n(2, t + 1) = s(1) * (1 - p(0));
    n(3, t + 1) = s(1) * p(0) + s(3);
    n(4, t + 1) = s(2) * (1 - p(1)) * (1 - large);
    n(5, t + 1) = s(2) * p(1) * (1 - large) + s(5);
    n(6, t + 1) = s(2) * (1 - p(1)) * large;
    n(7, t + 1) = s(2) * p(1) * large + s(7);
    n(8, t + 1) = (s(4) + s(6)) * (1 - p(2));
    n(9, t + 1) = (s(4) + s(6)) * p(2) + s(9);
    n(10, t + 1) = s(8) * (1 - p(3));
    n(11, t + 1) = s(8) * p(3) + s(11);
    n(12, t + 1) = s(10) + s(12);
    n(14, t + 1) = s(13);
    n(15, t + 1) = s(14);
    n(16, t + 1) = s(15) + s(16);
  }

  vector<Type> biomass(years), ssb(years);
  biomass.setZero();
  for (int t = 0, i = 0; t < years; t++) {
    vector<Type> g = gamma.col(t);
    nll += efficiency(g - gamma_mean);
    for (int c = 0; c < 17; c++) {
      if (survey(c, t) <= 0) continue;
      Type q = invlogit(g(2)) * invlogit(g(0) + g(1) * width(c, t));
      Type residual = log(survey(c, t) / (q * n(c, t))), known = log(1 + cv(c, t) * cv(c, t));
      auto log_density = [&](Type w) {
        return dnorm(residual, Type(0), sqrt(log(1 + exp(2 * w)) + known), true);
      };
      if (nodes.size() == 0) {
        nll -= log_density(log_omega(i)) + dnorm(log_omega(i), mean_log_omega, exp(log_sd_omega), true);
        i++;
      } else {
        Type mixture = 1e-300;
        for (int j = 0; j < nodes.size(); j++)
          mixture += node_weights(j) * exp(log_density(mean_log_omega + exp(log_sd_omega) * nodes(j)));
        nll -= log(mixture);
      }
    }
    for (int k = 0; k < 8; k++) {
      Type tonnes = n(fished[k], t) * weight(fished[k], t) / 1000;
      Type expected = log(tonnes * (1 - exp(-f(fleet[k], t)))) - m(t) / 6;
      biomass(t) += tonnes;
      if (landed(k, t) > 0)
        nll -= dnorm(log(landed(k, t)), expected, exp(log_sd_catch(k)), true);
      else if (limit > 0)
        nll -= log(pnorm((log(limit) - expected) / exp(log_sd_catch(k))) + 1e-300);
    }
    ssb(t) = n(16, t) * weight(16, t) / 1000 * exp(-m(t) - f(2, t));
  }

  REPORT(n);
  REPORT(f);
  REPORT(molt);
  ADREPORT(biomass);
  ADREPORT(ssb);
  ADREPORT(m);
  return nll;
}
