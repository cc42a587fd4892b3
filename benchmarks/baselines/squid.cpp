// SAMUIKA, the two-stock flying squid model.
// Matrices are stock x year; a missing observation is NA.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_MATRIX(landed);   // thousand tonnes
  DATA_MATRIX(index);
  DATA_MATRIX(weight);   // g
  DATA_SCALAR(m);
  DATA_IMATRIX(which_a); // position in log_a, and so on, from 0
  DATA_IMATRIX(which_b);
  DATA_IMATRIX(which_sd);

  PARAMETER_VECTOR(log_a);
  PARAMETER_VECTOR(log_b);
  PARAMETER_VECTOR(log_sd_recruit);
  PARAMETER(atanh_rho);
  PARAMETER(log_sd_f);
  PARAMETER(log_sd_catch);
  PARAMETER_VECTOR(log_q);
  PARAMETER_VECTOR(log_sd_index);
  PARAMETER_MATRIX(log_n); // billions
  PARAMETER_MATRIX(log_f);

  matrix<Type> n = log_n.array().exp(), f = log_f.array().exp();
  matrix<Type> spawners = n.array() * (-f.array() - m).exp();
  Type rho = tanh(atanh_rho), nll = 0;

  for (int t = 0; t < n.cols(); t++) {
    vector<Type> deviation(2), sd(2);
    for (int i = 0; i < 2; i++) {
      if (!R_IsNA(asDouble(index(i, t))))
        nll -= dnorm(log(index(i, t)), log_q(i) + log_n(i, t), exp(log_sd_index(i)), true);
      if (!R_IsNA(asDouble(landed(i, t)))) {
        Type caught = f(i, t) / (f(i, t) + m) * (n(i, t) - spawners(i, t)) * weight(i, t);
        nll -= dnorm(log(landed(i, t)), log(caught), exp(log_sd_catch), true);
      }
      if (t == 0) continue;
      nll -= dnorm(log_f(i, t), log_f(i, t - 1), exp(log_sd_f), true);
      Type s = spawners(i, t - 1);
      deviation(i) = log_n(i, t) - log_a(which_a(i, t)) - log(s / (1 + exp(log_b(which_b(i, t))) * s));
      sd(i) = exp(log_sd_recruit(which_sd(i, t)));
    }
    if (t == 0) continue;
    nll -= dnorm(deviation(0), Type(0), sd(0), true);
    nll -= dnorm(deviation(1), rho * sd(1) / sd(0) * deviation(0), sd(1) * sqrt(1 - rho * rho), true);
  }

  ADREPORT(n);
  ADREPORT(f);
  ADREPORT(spawners);
  return nll;
}
