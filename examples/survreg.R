# A comparator from R. Run: betwixt run comparison.yaml --plugin survreg.R --plugin plugin.ts
library(survival)

defaults <- list(dist = "weibull")
model <- "aft" # The scale of the coefficients, so that a design knows their truth.

analyse <- function(data, options) {
  data$left[data$left <= 0] <- NA
  data$right[data$right == Inf] <- NA
  data <- subset(data, !is.na(left) | !is.na(right))
  fit <- survreg(Surv(left, right, type = "interval2") ~ group, data, dist = options$dist)
  row <- summary(fit)$table[2, ]
  list(
    estimates = data.frame(
      term = paste0("group=", levels(data$group)[2]),
      estimate = row[["Value"]], se = row[["Std. Error"]], p = row[["p"]]
    ),
    converged = fit$iter < survreg.control()$maxiter
  )
}
