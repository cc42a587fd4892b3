// The state-space age model with its default options, written plainly from its equations.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_MATRIX(m);  // ages by years, as is the next
  DATA_MATRIX(spawner_weight);
  DATA_IVECTOR(f_group);  // for each age
  DATA_IVECTOR(fbar_ages);
  DATA_VECTOR(log_observed);  // the rest run over the observations
  DATA_IVECTOR(year);
  DATA_IVECTOR(age);
  DATA_IVECTOR(fleet);  // 0 is the catch
  DATA_IVECTOR(q_group);
  DATA_VECTOR(time);
  PARAMETER(log_sd_recruit);
  PARAMETER(log_sd_survival);
  PARAMETER(log_sd_f);
  PARAMETER(atanh_rho);
  PARAMETER_VECTOR(log_sd_fleet);
  PARAMETER_VECTOR(log_q);
  PARAMETER_MATRIX(log_n);
  PARAMETER_MATRIX(log_f);

  int ages = log_n.rows(), years = log_n.cols(), groups = log_f.rows();
  matrix<Type> f(ages, years), z(ages, years), covariance(groups, groups);
  for (int t = 0; t < years; t++)
    for (int a = 0; a < ages; a++) {
      f(a, t) = exp(log_f(f_group(a), t));
      z(a, t) = f(a, t) + m(a, t);
    }
  for (int i = 0; i < groups; i++)
    for (int j = 0; j < groups; j++) {
      covariance(i, j) = exp(2 * log_sd_f);
      for (int gap = 0; gap < abs(i - j); gap++) covariance(i, j) *= tanh(atanh_rho);
    }
  density::MVNORM_t<Type> f_step(covariance);

  Type cost = 0;
  for (int t = 1; t < years; t++) {
    cost += f_step(vector<Type>(log_f.col(t) - log_f.col(t - 1)));
    cost -= dnorm(log_n(0, t), log_n(0, t - 1), exp(log_sd_recruit), true);
    for (int a = 1; a < ages; a++) {
      Type mean = log_n(a - 1, t - 1) - z(a - 1, t - 1);
      if (a == ages - 1) mean = log(exp(mean) + exp(log_n(a, t - 1) - z(a, t - 1)));
      cost -= dnorm(log_n(a, t), mean, exp(log_sd_survival), true);
    }
  }
  for (int i = 0; i < log_observed.size(); i++) {
    int a = age(i), t = year(i);
    Type mean = log_n(a, t);
    if (fleet(i) == 0)
      mean += log(f(a, t) / z(a, t) * (1 - exp(-z(a, t))));
    else
      mean += log_q(q_group(i)) - time(i) * z(a, t);
    cost -= dnorm(log_observed(i), mean, exp(log_sd_fleet(fleet(i))), true);
  }

  vector<Type> log_ssb(years), log_fbar(years), log_recruits = log_n.row(0);
  for (int t = 0; t < years; t++) {
    Type ssb = 0, sum_f = 0;
    for (int a = 0; a < ages; a++) ssb += exp(log_n(a, t)) * spawner_weight(a, t);
    for (int i = 0; i < fbar_ages.size(); i++) sum_f += f(fbar_ages(i), t);
    log_ssb(t) = log(ssb);
    log_fbar(t) = log(sum_f / Type(fbar_ages.size()));
  }
  ADREPORT(log_ssb);
  ADREPORT(log_fbar);
  ADREPORT(log_recruits);
  return cost;
}
