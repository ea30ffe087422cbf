# Fit both models by NUTS to each data set in fits.txt; write the draws and the times.
# Usage: Rscript nuts.R FOLDER
folder <- commandArgs(trailingOnly = TRUE)[1]
suppressMessages(library(rstan))
# Debian keeps Boost with the system's headers, and not in the BH package.
boost <- if (dir.exists("/usr/include/boost")) "/usr/include" else NULL
model <- stan_model(file.path(folder, "logistic.stan"), boost_lib = boost)

x <- scan(file.path(folder, "x.txt"), quiet = TRUE)
fits <- strsplit(readLines(file.path(folder, "fits.txt")), " ")
for (i in seq_along(fits)) {
  # A line holds the number of coefficients, their means and sds, the patients and the events.
  line <- as.numeric(fits[[i]])
  K <- line[1]
  J <- length(x)
  part <- split(line[-1], rep(1:4, c(K, K, J, J)))
  data <- list(
    J = J, K = K, X = outer(x, 0:(K - 1), "^"),
    prior_mean = part[[1]], prior_sd = part[[2]], n = part[[3]], y = part[[4]]
  )
  time <- system.time(gcFirst = FALSE, fit <- suppressWarnings(
    sampling(model, data, chains = 1, warmup = 1000, iter = 3000, seed = i, refresh = 0)
  ))
  write(c(time[["user.self"]] + time[["sys.self"]], sum(get_elapsed_time(fit))),
        file.path(folder, "seconds.txt"), append = TRUE)
  write.table(as.matrix(fit, pars = "theta"), file.path(folder, paste0("draws-", i, ".txt")),
              row.names = FALSE, col.names = FALSE)
}
writeLines(as.character(packageVersion("rstan")), file.path(folder, "version.txt"))
