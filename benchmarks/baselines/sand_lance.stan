// The integrated sand lance model (equations 21-75), written plainly,
// with non-centred random effects. Two fleets, both fishing on every fished day.
// With Debian's rstan 2.21, compile with boost_lib = "/usr/include".
data {
  int days;
  int fished_days;
  int schools;
  int fished_day_of[days];  // 0 on a day without fishing
  int day_of_school[schools];  // position among the fished days
  int counts[schools, 12];
  matrix[fished_days, 2] vessels;
  matrix[fished_days, 2] buckets;
  vector[2] bucket_kg;
  vector[12] weight;
  real sd_log_weight;
}
transformed data {
  vector[12] body_length;
  for (i in 1:12) body_length[i] = 10 * i - 5;
}
parameters {
  real<lower=0, upper=1e4> initial_abundance;
  simplex[12] phi;
  real<upper=0> eta0;
  matrix[fished_days, 2] eta;
  real<lower=0> sd_eta;
  real<lower=0, upper=120> length_50;
  real<lower=0, upper=120> length_range;
  real omega0;
  vector[11] omega;
  real<lower=0> sd_omega;
  vector[days] tau;
  real<lower=0> sd_tau;
  vector[11] zeta[schools];
  real<lower=0> sd_zeta;
}
transformed parameters {
  real final_abundance;
  matrix[fished_days, 2] expected;
  matrix[fished_days, 2] sd_buckets;
  vector[12] log_catch[fished_days];
  {
    vector[12] n = initial_abundance * phi;
    vector[12] selection = inv_logit(2 * log(3) / length_range * (body_length - length_50));
    vector[11] logit_stay = omega0 + sd_omega * omega;
    vector[11] grow = inv_logit(-logit_stay);
    for (t in 1:days) {
      vector[11] grown;
      if (fished_day_of[t] > 0) {
        int k = fished_day_of[t];
        row_vector[2] f = vessels[k] .* exp(eta0 + sd_eta * eta[k]);
        vector[12] caught = -expm1(-sum(f)) * (selection .* n);
        real mean_weight = dot_product(caught, weight) / sum(caught);
        log_catch[k] = log(caught);
        for (p in 1:2) {
          expected[k, p] = mean_weight * sum(caught) * f[p] / sum(f) * 1e5 / bucket_kg[p];
          sd_buckets[k, p] = sqrt(square(expected[k, p] * sd_log_weight)
                                  + expected[k, p] * mean_weight * 1e-3 / bucket_kg[p]);
        }
        n = n - caught;
      }
      grow[1] = inv_logit(-logit_stay[1] - sd_tau * tau[t]);
      grown = n[1:11] .* grow;
      n = n - append_row(grown, 0) + append_row(0, grown);
    }
    final_abundance = sum(n);
  }
}
model {
  sd_eta ~ cauchy(0, 10);
  sd_omega ~ cauchy(0, 10);
  sd_tau ~ cauchy(0, 10);
  sd_zeta ~ cauchy(0, 10);
  to_vector(eta) ~ std_normal();
  omega ~ std_normal();
  tau ~ std_normal();
  for (m in 1:schools) {
    zeta[m] ~ std_normal();
    counts[m] ~ multinomial(softmax(log_catch[day_of_school[m]] + append_row(0, sd_zeta * zeta[m])));
  }
  to_vector(buckets) ~ normal(to_vector(expected), to_vector(sd_buckets));
}
