/* A formula in both arithmetics. It takes the parameters in order. */
typedef struct { quick (*quickly)(const quick *); wide (*widely)(const wide *); } derive_formula;

/* The formula with each real parameter moved by its own multiple of `step`; NaN if it does not settle. */
static double derive_widely(derive_formula f, const double *at, const char *kinds, double step) {
    wide x[MOST_PARAMETERS];
    for (int i = 0; kinds[i]; i++) {
        wide move = wide_number(kinds[i] == 'w' ? 0 : step * log(2.0 * i + 3));
        x[i] = wide_add(wide_number(at[i]), wide_mul(move, wide_number(at[i] == 0 ? 1 : fabs(at[i]))));
    }
    wide found = f.widely(x);
    if (found.doubt < 1e-15) return wide_near(found);
    return !wide_failed(found) && wide_log2(found) + log2(found.doubt) < -600 ? 0 : NAN;
}

/* Doubles where their error is small; else wide numbers; and where those give 0/0, the limit.
   `kinds` has a letter for each parameter: w if it is whole, and r if it is real. */
static double derive_evaluate(derive_formula f, const double *at, const char *kinds) {
    quick x[MOST_PARAMETERS];
    for (int i = 0; kinds[i]; i++) {
        if (!isfinite(at[i])) return NAN;
        x[i] = quick_number(at[i]);
    }
    quick found = f.quickly(x);
    if (isfinite(found.value) && found.error <= 1e-11 * fabs(found.value) + 1e-290)
        return fabs(found.value) > found.error ? found.value : 0;
    double direct = derive_widely(f, at, kinds, 0);
    if (!isnan(direct)) return direct;
    double close = derive_widely(f, at, kinds, 0x1p-64), closer = derive_widely(f, at, kinds, 0x1p-128);
    if (1000 * fabs(closer) < fabs(close)) return 0;
    return 2 * fabs(closer) > 3 * fabs(close) ? closer * HUGE_VAL : closer;
}
