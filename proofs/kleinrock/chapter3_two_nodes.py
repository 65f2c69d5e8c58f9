"""Section 3.3: the functional equation of two nodes in tandem."""

import derive

paper = derive.Paper()
paper.section("3.3", "The two-node tandem net")
paper.note(
    r"Both equations are linear in the law of the previous message's waits $x$, $y$ and length $u$, so it is enough to check them where "
    r"those are fixed. $L$ is the transform for that message and $\hat{L}$ for the next; in the steady state they are one, and "
    r"the thesis writes $L$ for both. That message leaves the first node $X$ after it came, and the second $Y$ after that. "
    r"The next comes an exponential time $a$ later, and $h(Y)$ averages over its length $v$."
)
paper.assume(
    r"\lambda > 0", r"\mu > 0", "C_1 > 0", "C_2 > 0", "x > 0", "y > 0", "u > 0", r"s_3 \ge 0", "s_2 > 0"
)
paper.let("X = x + u/C_1", "Y = y + u/C_2", r"L(a, b, c) = e^{-a x - b y - c u}")
paper.let(
    r"h(t, b, c) = \int_0^{C_1 t} \mu e^{-(\mu + c) v} e^{-b (t - v/C_1)} \, dv + \int_{C_1 t}^\infty \mu e^{-(\mu + c) v} \, dv"
)
paper.let(
    r"\hat{L}(s, b, c) = h(Y, b, c) \int_0^X \lambda e^{-\lambda a} e^{-s (X - a)} \, da"
    r" + \int_X^{X+Y} \lambda e^{-\lambda a} h(X + Y - a, b, c) \, da + h(0, b, c) \int_{X+Y}^\infty \lambda e^{-\lambda a} \, da"
)
paper.assume(r"s_2 \ne \lambda")
paper.check(
    "3.16",
    r"""\begin{aligned}
\hat{L}(s_1, s_2, s_3) &= L\left(\lambda, \lambda, \frac{\lambda}{C_1} + \frac{\lambda}{C_2}\right) \frac{\mu s_2}{(s_2 - \lambda)(\mu + s_3 - \lambda/C_1)} \\
&- L\left(\lambda, (\mu + s_3)C_1, \frac{\lambda}{C_1} + (\mu + s_3) \frac{C_1}{C_2}\right) \frac{\mu \lambda s_2 (\mu + s_3 - s_1/C_1)}{C_1(\mu + s_3)(s_1 - \lambda)(\mu + s_3 - \lambda/C_1)(\mu + s_3 - s_2/C_1)} \\
&+ L\left(\lambda, s_2, \frac{\lambda}{C_1} + \frac{s_2}{C_2}\right) \frac{\mu \lambda (s_2 - s_1)}{\left(\mu + s_3 - \frac{s_2}{C_1}\right)(s_1 - \lambda)(s_2 - \lambda)} \\
&- L\left(s_1, s_2, \frac{s_1}{C_1} + \frac{s_2}{C_2}\right) \frac{\mu \lambda}{(s_1 - \lambda)(\mu + s_3 - s_2/C_1)} \\
&+ L\left(s_1, (\mu + s_3)C_1, \frac{s_1}{C_1} + (\mu + s_3) \frac{C_1}{C_2}\right) \frac{\mu \lambda s_2}{C_1(s_1 - \lambda)(\mu + s_3 - \frac{s_2}{C_1})(\mu + s_3)}
\end{aligned}""",
    assume=[r"s_1 \ne \lambda", r"s_2 \ne (\mu + s_3) C_1", r"\lambda < \mu C_1"],
)
SECOND_NODE = r"""\begin{aligned}
\hat{L}(0, s_2, 0) &= L(\lambda, \lambda, \frac{\lambda}{C_1} + \frac{\lambda}{C_2}) \frac{\mu s_2}{(s_2 - \lambda)(\mu - \lambda/C_1)} \\
&+ \frac{\mu s_2}{\mu - s_2/C_1} \left[ \frac{L(\lambda, \mu C_1, \lambda/C_1 + \mu C_1/C_2)}{\mu C_1 - \lambda} - \frac{L(\lambda, s_2, \lambda/C_1 + s_2/C_2)}{s_2 - \lambda} \right] \\
&+ \frac{1}{\mu - s_2/C_2} \left[ \mu L(0, s_2, s_2/C_2) - \frac{s_2}{C_1} L(0, \mu C_1, \mu C_1/C_2) \right]
\end{aligned}"""
paper.erratum(
    "3.17",
    printed=SECOND_NODE,
    corrected=SECOND_NODE.replace(r"\frac{1}{\mu - s_2/C_2}", r"\frac{1}{\mu - s_2/C_1}"),
    assume=[r"s_2 \ne \mu C_1", r"\lambda < \mu C_1"],
    note="The last line needs $C_1$ in its first denominator, as 3.16 has.",
)
