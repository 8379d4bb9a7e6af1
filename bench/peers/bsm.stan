// Beta scale mixture regression under the default priors of docs/model.md.
// X is centred and scaled, without the intercept column.
data {
  int<lower=1> N;
  int<lower=1> P;
  matrix[N, P] X;
  vector<lower=0, upper=1>[N] y;
  int<lower=1, upper=5> family;  // beta, tpb, gb, lnb, igb
}
transformed data {
  int smooth = family >= 3;
}
parameters {
  real a;
  vector[P] b;
  real level;                       // log phi, less the centre of log W: removes the phi-theta ridge
  vector[family == 2 ? 2 : smooth] t;
  vector[smooth ? N : 0] z;         // log W, centred and scaled
}
transformed parameters {
  real log_phi = level;
  if (family == 3) log_phi += log1p_exp(t[1]);
  if (family == 4) log_phi += exp(t[1]);
  if (family == 5) log_phi += 0.25 * log1p(3 * exp(t[1]));
}
model {
  vector[N] mu = inv_logit(a + X * b);
  a ~ student_t(3, 0, 2.5);
  b ~ normal(0, 2.5);
  target += normal_lpdf(log_phi | -2, 2.5);
  if (family == 1) {
    y ~ beta_proportion(mu, exp(-log_phi));
  } else if (family == 2) {
    real good = inv_logit(t[1]);
    real s = exp(-log_phi);
    real wide = s / (1 + exp(t[2]));
    target += 4 * log(good) + log1m(good) + normal_lpdf(t[2] | 1.5, 1);
    for (i in 1:N)
      target += log_mix(good, beta_proportion_lpdf(y[i] | mu[i], s), beta_proportion_lpdf(y[i] | mu[i], wide));
  } else {
    real theta = exp(t[1]);
    vector[N] u;
    t ~ normal(0, 1.5);
    if (family == 4) {
      u = theta + sqrt(theta) * z;
      z ~ std_normal();
    } else if (family == 3) {
      real shape = 1 + 1 / theta;
      u = log1p(theta) + z / sqrt(shape);
      target += shape * sum(u) - sum(exp(u)) / theta - N * (shape * t[1] + lgamma(shape) + 0.5 * log(shape));
    } else {
      real m = sqrt(3 * theta + 1);
      real scale = sqrt(log1p(theta / m));
      vector[N] w;
      u = 0.5 * log(m) + scale * z;
      w = exp(u);
      target += N * (log(m * scale) - 0.5 * t[1]) - 0.5 * sum(u) - sum(square(w - m) ./ w) / (2 * theta);
    }
    y ~ beta_proportion(mu, exp(u - log_phi));
  }
}
