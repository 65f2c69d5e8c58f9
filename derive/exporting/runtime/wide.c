/* Wide arithmetic: sign * 0.limb[0]limb[1]... * 2^(32 exponent), and a bound on its relative error.
   A doubt of 1 or more marks noise: a number about this small, which may well be zero. */
enum { wide_limbs = 32 };

typedef struct { uint32_t limb[wide_limbs]; int64_t exponent; int sign; double doubt; } wide;

static const double wide_eps = 0x1p-980;

/* So large that dividing by it leaves nothing. */
static wide wide_endless(int sign) { return (wide){{1}, (int64_t)1 << 50, sign, 0}; }

static wide wide_failure(void) { return (wide){{1}, 0, 1, HUGE_VAL}; }

static int wide_failed(wide x) { return !(x.doubt < HUGE_VAL); }

static wide wide_number(double x) {
    wide r = {{0}, 0, (x > 0) - (x < 0), 0};
    int bits;
    if (!isfinite(x)) return isnan(x) ? wide_failure() : wide_endless(r.sign);
    x = frexp(fabs(x), &bits);
    r.exponent = (int64_t)ceil(bits / 32.0);
    x = ldexp(x, bits - 32 * (int)r.exponent);
    for (int i = 0; i < 3; i++) {
        r.limb[i] = (uint32_t)(x *= 0x1p32);
        x -= r.limb[i];
    }
    return r;
}

/* The size of x in units of 2^(32 exponent). */
static double wide_size(wide x, int64_t exponent) {
    double limbs = fmax(-100, fmin(100, (double)(x.exponent - exponent)));
    return ldexp(x.limb[0] + (x.limb[1] + x.limb[2] * 0x1p-32) * 0x1p-32, 32 * (int)limbs - 32);
}

static double wide_near(wide x) { return x.doubt >= 1 ? 0 : x.sign * wide_size(x, 0); }

static double wide_log2(wide x) { return log2(wide_size(x, x.exponent)) + 32.0 * (double)x.exponent; }

static wide wide_neg(wide x) {
    x.sign = -x.sign;
    return x;
}

/* From digits that may be negative or too large, of which the first stands for 2^(32 (exponent - 1)). */
static wide wide_carried(int64_t *digit, int64_t exponent, int sign) {
    wide r = {{0}, 0, sign, 0};
    int first = 0;
    for (int i = wide_limbs + 1; i > 0; i--) {
        int64_t low = (int64_t)(uint32_t)digit[i];
        digit[i - 1] += (digit[i] - low) / 0x100000000;
        digit[i] = low;
    }
    if (digit[0] < 0) {
        for (int i = 0; i < wide_limbs + 2; i++) digit[i] = -digit[i];
        return wide_carried(digit, exponent, -sign);
    }
    while (first < wide_limbs + 2 && !digit[first]) first++;
    if (first == wide_limbs + 2) return wide_number(0);
    for (int i = 0; i < wide_limbs && first + i < wide_limbs + 2; i++) r.limb[i] = (uint32_t)digit[first + i];
    r.exponent = exponent - first;
    return r;
}

static wide wide_add(wide a, wide b) {
    int64_t digit[wide_limbs + 2] = {0}, shift = a.exponent - b.exponent;
    if (wide_failed(a) || wide_failed(b)) return wide_failure();
    if (!a.sign || !b.sign) return a.sign ? a : b;
    if (shift < 0) return wide_add(b, a);
    for (int i = 0; i < wide_limbs; i++) {
        digit[i + 1] += a.limb[i];
        if (i + shift <= wide_limbs) digit[i + 1 + shift] += a.sign * b.sign * (int64_t)b.limb[i];
    }
    wide r = wide_carried(digit, a.exponent + 1, a.sign);
    double error = (a.doubt + wide_eps) * wide_size(a, a.exponent) + b.doubt * wide_size(b, a.exponent);
    if (r.sign && (r.doubt = error / wide_size(r, a.exponent)) < 0.5) return r;
    r = wide_number(3 * error);
    r.exponent += a.exponent;
    r.doubt = 2;
    return r;
}

static wide wide_mul(wide a, wide b) {
    int64_t digit[wide_limbs + 2] = {0};
    if (wide_failed(a) || wide_failed(b)) return wide_failure();
    for (int i = 0; i < wide_limbs; i++)
        for (int j = 0; b.limb[i] && j < wide_limbs && i + j <= wide_limbs; j++) {
            uint64_t product = (uint64_t)b.limb[i] * a.limb[j];
            digit[i + j] += (int64_t)(product >> 32);
            digit[i + j + 1] += (uint32_t)product;
        }
    wide r = wide_carried(digit, a.exponent + b.exponent, a.sign * b.sign);
    r.doubt = r.sign ? a.doubt + b.doubt + a.doubt * b.doubt + wide_eps : 0;
    return fabs((double)r.exponent) < 0x1p60 ? r : wide_failure();
}

static wide wide_div(wide a, wide b) {
    int is_short = 1;
    if (wide_failed(a) || !b.sign || !(b.doubt < 0.25)) return wide_failure();
    for (int i = 1; i < wide_limbs; i++) is_short &= !b.limb[i];
    wide r;
    if (is_short) {
        int64_t digit[wide_limbs + 2];
        uint64_t rest = 0;
        for (int i = 0; i < wide_limbs + 2; i++) {
            rest = rest << 32 | (i < wide_limbs ? a.limb[i] : 0);
            digit[i] = (int64_t)(rest / b.limb[0]);
            rest %= b.limb[0];
        }
        r = wide_carried(digit, a.exponent - b.exponent + 1, a.sign * b.sign);
    } else {
        /* Each of Newton's steps doubles the digits of the reciprocal. */
        r = wide_number(b.sign / wide_size(b, b.exponent));
        r.exponent -= b.exponent;
        for (int i = 0; i < 5; i++) r = wide_mul(r, wide_add(wide_number(2), wide_neg(wide_mul(r, b))));
        r = wide_mul(a, r);
    }
    r.doubt = r.sign ? (a.doubt + b.doubt) / (1 - b.doubt) + 8 * wide_eps : 0;
    return r;
}

static wide wide_exp(wide x) {
    int halvings = (int)fmax(0, fmin(100, wide_log2(x) + 16));
    if (halvings > 66) return wide_near(x) < 0 ? wide_number(0) : wide_failure();
    wide total = wide_number(1);
    x = wide_mul(x, wide_number(ldexp(1, -halvings)));
    for (int k = 50; k > 0; k--) total = wide_add(wide_number(1), wide_div(wide_mul(total, x), wide_number(k)));
    while (halvings--) total = wide_mul(total, total);
    return total;
}

static wide wide_log(wide x) {
    if (x.sign <= 0 || !(x.doubt < 0.25)) return wide_failure();
    wide y = wide_number(wide_log2(x) * log(2.0));
    for (int i = 0; i < 7; i++) {
        y.doubt = 0;
        y = wide_add(y, wide_add(wide_mul(x, wide_exp(wide_neg(y))), wide_number(-1)));
    }
    return y;
}

static wide wide_if_positive(wide x, wide then, wide otherwise) {
    return wide_failed(x) ? x : x.sign > 0 && x.doubt < 1 ? then : otherwise;
}

static int wide_is_whole(wide x) {
    wide rest = wide_add(x, wide_number(-round(wide_near(x))));
    return !wide_failed(rest) && (!rest.sign || rest.doubt >= 1);
}

static wide wide_floor(wide x) {
    wide nearest = wide_number(round(wide_near(x)));
    return wide_if_positive(wide_add(nearest, wide_neg(x)), wide_add(nearest, wide_number(-1)), nearest);
}

static wide wide_pow(wide a, wide b) {
    wide r = wide_number(1);
    if (!wide_is_whole(b) && !a.sign && wide_near(b) > 0) return a;
    if (!wide_is_whole(b)) return wide_exp(wide_mul(b, wide_log(a)));
    for (double k = fabs(round(wide_near(b))); k > 0; k = floor(k / 2)) {
        if (fmod(k, 2) > 0) r = wide_mul(r, a);
        a = wide_mul(a, a);
    }
    return wide_near(b) < 0 ? wide_div(wide_number(1), r) : r;
}

static wide wide_decimal(double nearest, const char *digits, double exponent) {
    wide r = wide_number(0);
    (void)nearest;
    for (; *digits; digits++) r = wide_add(wide_mul(r, wide_number(10)), wide_number(*digits - '0'));
    return wide_mul(r, wide_pow(wide_number(10), wide_number(exponent)));
}

static wide wide_series(wide x, const wide *tops, int above, const wide *bottoms, int below, wide count);

static wide wide_gamma(wide x) {
    wide product = wide_number(1), far = wide_number(800);
    if (!(fabs(wide_near(x)) < 2e7)) return wide_failure();
    if (wide_is_whole(x) && wide_near(x) < 0.5) return wide_endless(1);
    while (wide_near(x) > 1.5) product = wide_mul(product, x = wide_add(x, wide_number(-1)));
    if (wide_is_whole(x)) return product;
    /* Euler's integral, cut off where the rest of it is below the precision. */
    wide next = wide_add(x, wide_number(1)), sum = wide_series(far, 0, 0, &next, 1, wide_endless(1));
    return wide_mul(wide_mul(product, wide_pow(far, x)), wide_div(sum, wide_mul(x, wide_exp(far))));
}
