static either either_sub(either a, either b) { return either_add(a, either_neg(b)); }

/* `count` terms from 1, where term k + 1 is term k times x (k + top)... / (k + bottom)... */
static either either_series(either x, const either *tops, int above, const either *bottoms, int below, either count) {
    either term = either_number(1), total = either_number(0);
    double last = round(either_near(count)), settles = above <= below ? 0 : HUGE_VAL;
    for (int i = 0; i < below; i++) settles = fmax(settles, -either_near(bottoms[i]));
    for (double k = 0; k < last; k++) {
        either ratio = x;
        total = either_add(total, term);
        if (either_failed(total) || k > 2e7) return either_failure();
        for (int i = 0; i < above; i++) ratio = either_mul(ratio, either_add(tops[i], either_number(k)));
        if (above && fabs(either_near(ratio)) == 0 && fabs(either_near(x)) > 1e-100) break;
        for (int i = 0; i < below; i++) ratio = either_div(ratio, either_add(bottoms[i], either_number(k)));
        term = either_mul(term, ratio);
        double most = fmax(fabs(either_near(ratio)), above == below ? fabs(either_near(x)) : 0);
        if (k > settles && most < 1 && either_log2(term) < either_log2(total) + log2((1 - most) * either_eps)) break;
    }
    return total;
}
