// The state-space Pella-Tomlinson model with one index and the default priors, written plainly.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(log_catch);
  DATA_VECTOR(log_index);
  DATA_INTEGER(steps);
  PARAMETER(log_m);
  PARAMETER(log_k);
  PARAMETER(log_n);
  PARAMETER(log_q);
  PARAMETER(log_sd_process);
  PARAMETER(log_sd_f);
  PARAMETER(log_sd_index);
  PARAMETER(log_sd_catch);
  PARAMETER_VECTOR(log_b);
  PARAMETER_VECTOR(log_f);

  Type h = Type(1) / steps, m = exp(log_m), n = exp(log_n), p = n - 1;
  Type r = m / exp(log_k) * pow(n, n / p), variance = exp(2 * log_sd_process);
  Type total = dnorm(log_n, log(Type(2)), Type(2), true) +
               dnorm(log_sd_index - log_sd_process, Type(0), Type(2), true) +
               dnorm(log_sd_catch - log_sd_f, Type(0), Type(2), true) +
               dnorm(log_b(0) - log_k, log(Type(0.8)), Type(10), true);
  for (int i = 1; i < log_b.size(); i++) {
    Type rate = r / p * (1 - exp(p * (log_b(i - 1) - log_k))) - exp(log_f(i - 1)) - variance / 2;
    total += dnorm(log_b(i), log_b(i - 1) + h * rate, sqrt(variance * h), true);
    total += dnorm(log_f(i), log_f(i - 1), exp(log_sd_f) * sqrt(h), true);
  }

  Type b = exp(log_k - log_n / p), f = m / b;
  Type bmsy = b * (1 - (1 + f * (p - 1) / 2) * variance / (f * (2 - f) * (2 - f)));
  Type fmsy = f - p * (1 - f) * variance / ((2 - f) * (2 - f));
  Type msy = m * (1 - n * variance / (2 * (1 - (1 - f) * (1 - f))));
  int years = log_catch.size();
  vector<Type> biomass(years), mean_f(years), caught(years);
  for (int year = 0; year < years; year++) {
    vector<Type> its_b = log_b.segment(year * steps, steps), its_f = log_f.segment(year * steps, steps);
    biomass(year) = exp(its_b(0));
    mean_f(year) = exp(its_f).sum() * h;
    caught(year) = (exp(its_f) * exp(its_b)).sum() * h;
    total += dnorm(log_catch(year), log(caught(year)), exp(log_sd_catch), true);
    total += dnorm(log_index(year), log_q + its_b(0), exp(log_sd_index), true);
  }
  vector<Type> b_over_bmsy = biomass / bmsy, f_over_fmsy = mean_f / fmsy;
  ADREPORT(biomass);
  ADREPORT(mean_f);
  ADREPORT(caught);
  ADREPORT(b_over_bmsy);
  ADREPORT(f_over_fmsy);
  ADREPORT(bmsy);
  ADREPORT(fmsy);
  ADREPORT(msy);
  return -total;
}
