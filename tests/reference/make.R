# Reference values from Debian's R packages. Run from the project's root:
#   Rscript tests/reference/make.R
suppressMessages({library(survey); library(metafor); library(jsonlite)})
keep <- function(values, name) {
  write_json(values, file.path("tests/reference", name), digits = 12, auto_unbox = TRUE)
}
read <- function(name) read.csv(file.path("datasets", paste0(name, ".csv")))
by_type <- function(design, statistic) {
  result <- svyby(~score, ~type, design, statistic)
  list(area = result$type, estimate = result$score, std_error = result$se)
}

# Strata with one PSU, PSUs nested in strata, and designs without population counts.
stratified <- read("schools_stratified")
two_stage <- read("schools_two_stage")
designs <- list()
for (rule in c("adjust", "certainty")) {
  options(survey.lonely.psu = rule)
  design <- svydesign(~district, strata = ~county, weights = ~weight, data = stratified, nest = TRUE)
  designs[[paste0(rule, "_mean")]] <- by_type(design, svymean)
  designs[[paste0(rule, "_total")]] <- by_type(design, svytotal)
}
design <- svydesign(~district + school, weights = ~weight, data = two_stage)
designs$two_stage_no_counts <- by_type(design, svymean)
design <- svydesign(~1, strata = ~type, weights = ~weight, fpc = ~fpc, data = stratified)
designs$deff_by_poverty <- svyby(~score, ~ I(meals > 50), design, svymean, deff = TRUE)$DEff.score
designs$deff <- c(deff(svymean(~score, design, deff = TRUE)))
keep(designs, "schools_designs.json")

# Fay-Herriot on hard inputs. metafor's random-effects model is the same model.
set.seed(1979)
hard <- function(psi, sigma2_u) {
  x <- round(rnorm(length(psi)), 4)
  y <- round(2 + x + rnorm(length(psi), sd = sqrt(sigma2_u + psi)), 4)
  control <- list(threshold = 1e-12, maxiter = 100000, stepadj = 0.5)
  fits <- lapply(c(reml = "REML", ml = "ML"), function(method) {
    fit <- rma(y, psi, mods = ~x, method = method, control = control)
    list(sigma2_u = fit$tau2, coefficients = c(fit$beta), estimate = blup(fit)$pred)
  })
  c(list(x = x, y = y, psi = psi), fits)
}
keep(list(
  five_orders = hard(signif(10^seq(-3, 2, length.out = 30), 4), 0.5),
  nine_areas = hard(round(seq(0.2, 1.8, length.out = 9), 2), 2),
  no_area_effect = hard(round(seq(1, 4, length.out = 20), 2), -0.6)
), "hard_fay_herriot.json")

# Diagnostics. With equal variances, Fay-Herriot's regression is an ordinary one.
counties <- aggregate(cbind(score, meals, english_learners, graduate_parents) ~ county, read("schools"), mean)
fit <- lm(score ~ meals + english_learners + graduate_parents, counties)
spread <- car::ncvTest(fit)
keep(list(
  shapiro = unname(unlist(shapiro.test(resid(fit))[1:2])), spread = c(spread$ChiSquare, spread$p),
  vif = unname(car::vif(fit)), condition = kappa(apply(model.matrix(fit), 2, function(x) x / sqrt(sum(x^2))), exact = TRUE),
  t = unname(coef(summary(fit))[, 3])
), "schools_diagnostics.json")

# The nested-error model by REML and ML.
corn <- read("corn")
keep(lapply(c(reml = "REML", ml = "ML"), function(method) {
  fit <- nlme::lme(corn ~ corn_pixels + soy_pixels, corn, ~ 1 | county, method = method,
                   control = list(msTol = 1e-14, tolerance = 1e-12, niterEM = 2000))
  list(sigma2_u = c(nlme::getVarCov(fit)), sigma2_e = fit$sigma^2, loglik = c(logLik(fit)),
       coefficients = unname(nlme::fixef(fit)), std_errors = unname(sqrt(diag(vcov(fit)))))
}), "corn_nlme.json")

# Moran's I, with each county next to the following one and the fifth after it.
apart <- abs(outer(1:57, 1:57, "-"))
moran <- ape::Moran.I(counties$score, (apart == 1) + (apart == 5))
keep(list(score = counties$score, statistic = moran$observed, expected = moran$expected), "schools_moran.json")
