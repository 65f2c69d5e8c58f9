"""Section 5.2: two priorities with the same exponential service."""

import derive

from .priorities import ranked, residual

paper = derive.Paper()

paper.section("5.2", "Two priorities with the same exponential service")
with paper.scope():
    two = ranked(("rho_H*mu*C", "exp(mu*C)"), ("rho_L*mu*C", "exp(mu*C)"))
    single = derive.solve(
        "M/M/1", {"lambda": "(rho_H + rho_L)*mu*C", "service": "exp(mu*C)"}, measures="mean_delay"
    )
    paper.assume(r"\mu > 0", "C > 0", r"\rho_H > 0", r"\rho_L > 0", r"\rho_H + \rho_L < 1")
    paper.let(r"\rho = \rho_H + \rho_L", r"\lambda_H = \rho_H \mu C")
    paper.let(
        {
            "W_H": two["mean_wait.1"],
            "W_L": two["mean_wait.2"],
            "T_H": two["mean_delay.1"],
            "T_L": two["mean_delay.2"],
            "T_P": two["mean_delay"],
            "T": single["mean_delay"],
        },
        "T_{M/M/1} = T",
    )
    paper.check("5.2 average", r"T_P = \frac{\rho_H}{\rho} T_H + \frac{\rho_L}{\rho} T_L")
    paper.let({"R": residual(two)})
    paper.check("5.2 residual", r"R = \rho \frac{1}{\mu C}")
    paper.let(r"N_H = \lambda_H W_H", r"E(S_H) = \frac{N_H}{\mu C}")
    paper.check("5.2 high found", r"E(S_H) = \frac{\lambda_H}{\mu C} W_H = \rho_H W_H")
    paper.check("5.2 high equation", "W_H = R + E(S_H)")
    paper.check("5.2 high wait", r"W_H = \frac{\rho}{\mu C} + \rho_H W_H = \frac{\rho}{\mu C (1 - \rho_H)}")
    paper.check(
        "5.2 high delay",
        r"T_H = \frac{1}{\mu C} + W_H = \frac{1}{\mu C} \left[ 1 + \frac{\rho}{1 - \rho_H} \right]",
    )
    paper.let(r"E(S_L) = \rho_L W_L", r"N_H' = \lambda_H W_L", r"E(S_H') = \frac{N_H'}{\mu C}")
    paper.check("5.2 low overtaken", r"E(S_H') = \frac{\lambda_H W_L}{\mu C} = \rho_H W_L")
    paper.check(
        "5.2 low equation",
        r"W_L = R + E(S_H) + E(S_L) + E(S_H') = \frac{\rho}{\mu C} + \rho_H W_H + \rho_L W_L + \rho_H W_L",
    )
    paper.erratum(
        "5.2 low solved",
        printed=r"W_L = \frac{\frac{\rho}{\rho}}{1 - \rho_L - \rho_H}",
        corrected=r"W_L = \frac{\frac{\rho}{\mu C} + \rho_H W_H}{1 - \rho_L - \rho_H}",
    )
    paper.check(
        "5.2 low wait",
        r"W_L = \frac{\rho}{\mu C} \frac{1}{(1 - \rho_L - \rho_H)(1 - \rho_H)} = \frac{\rho}{\mu C} \frac{1}{(1 - \rho)(1 - \rho_H)}",
    )
    paper.check(
        "5.2 low delay", r"T_L = \frac{1}{\mu C} \left[ 1 + \frac{\rho}{(1 - \rho)(1 - \rho_H)} \right]"
    )
    paper.erratum(
        "5.2 no priorities",
        printed=r"T_{M/M/1} = \frac{1}{\mu C(1-\alpha)}",
        corrected=r"T_{M/M/1} = \frac{1}{\mu C(1-\rho)}",
    )
    paper.check(
        "5.2 high gains", r"T_H = T_{M/M/1} \left[ 1 - \frac{\rho \rho_L}{1 - \rho_H} \right] \le T_{M/M/1}"
    )
    paper.check(
        "5.2 low loses", r"T_L = T_{M/M/1} \left[ 1 + \frac{\rho \rho_H}{1 - \rho_H} \right] \geq T_{M/M/1}"
    )
    paper.check("5.2 conserved", r"T_P = \frac{\rho_H}{\rho} T_H + \frac{\rho_L}{\rho} T_L = T")
