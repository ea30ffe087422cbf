// One outcome's model. Counts make the likelihood as cheap for Stan as it is for the package.
data {
  int J;
  int K;
  matrix[J, K] X;
  vector[K] prior_mean;
  vector[K] prior_sd;
  int n[J];
  int y[J];
}
parameters {
  vector[K] theta;
}
model {
  theta ~ normal(prior_mean, prior_sd);
  y ~ binomial_logit(n, X * theta);
}
