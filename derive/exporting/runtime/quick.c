/* Quick arithmetic: a double, and a bound on its distance from the truth. */
typedef struct { double value, error; } quick;

static const double quick_eps = 0x1p-52;

static quick quick_rounded(double value, double error, double roundings) {
    return (quick){value, error + fabs(value) * roundings * quick_eps + 1e-307};
}

static quick quick_number(double x) { return (quick){x, 0}; }

static quick quick_failure(void) { return (quick){0, HUGE_VAL}; }

static quick quick_decimal(double nearest, const char *digits, double exponent) {
    (void)digits, (void)exponent;
    return quick_rounded(nearest, 0, 1);
}

static double quick_near(quick x) { return x.value; }

static double quick_log2(quick x) { return log2(fabs(x.value)); }

static int quick_failed(quick x) { return !(x.error < HUGE_VAL); }

static quick quick_neg(quick x) { return (quick){-x.value, x.error}; }

static quick quick_add(quick a, quick b) {
    double total = a.value + b.value, part = total - a.value;
    return (quick){total, a.error + b.error + fabs((a.value - (total - part)) + (b.value - part))};
}

static quick quick_mul(quick a, quick b) {
    return quick_rounded(a.value * b.value, fabs(a.value) * b.error + (fabs(b.value) + b.error) * a.error, 1);
}

static quick quick_div(quick a, quick b) {
    double quotient = a.value / b.value, least = fabs(b.value) - b.error;
    return quick_rounded(quotient, least > b.error ? (a.error + fabs(quotient) * b.error) / least : HUGE_VAL, 1);
}

static quick quick_pow(quick a, quick b) {
    double value = pow(a.value, b.value), size = fabs(a.value);
    double drift = fabs(b.value) * a.error / size + (b.error > 0 ? fabs(log(size)) * b.error : 0);
    return quick_rounded(value, drift < 0.1 && 10 * a.error < size ? 2 * drift * fabs(value) : HUGE_VAL, 2);
}

static quick quick_exp(quick x) {
    double value = exp(x.value);
    return quick_rounded(value, x.error < 1 ? 2 * x.error * value : HUGE_VAL, 2);
}

static quick quick_log(quick x) {
    return quick_rounded(log(x.value), 2 * x.error < x.value ? 2 * x.error / x.value : HUGE_VAL, 2);
}

static quick quick_gamma(quick x) {
    double value = tgamma(x.value), drift = x.error * (fabs(log(x.value)) + 1 / x.value + 1);
    return quick_rounded(value, drift < 0.1 ? 2 * drift * value : HUGE_VAL, 32);
}

static quick quick_floor(quick x) {
    double value = floor(x.value + 2 * x.error);
    return (quick){value, value == floor(x.value - 2 * x.error) ? 0 : HUGE_VAL};
}

static quick quick_if_positive(quick x, quick then, quick otherwise) {
    if (!(fabs(x.value) > x.error || x.error < 1e-290)) return quick_failure();
    return x.value > x.error ? then : otherwise;
}
