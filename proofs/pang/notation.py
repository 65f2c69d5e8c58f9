"""Definitions that several chapters use."""

TOTALS = (r"\rho = \sum_{k=1}^N \rho_k", r"t = \sum_{k=1}^N t_k", r"EW = \sum_{k=1}^N EW_k")
# Lemma 4.3 shows that these are the first derivatives of H and F.
H = r"H_{j,i} = \begin{cases} \rho_i \prod_{k=j+1}^{i-1} (1+\rho_k) & j < i \\ 0 & j \ge i \end{cases}"
# The same for j >= 0, in a form whose sums over j telescope.
H_BY_A = r"H_{j,i} = \begin{cases} a_i / \prod_{k=1}^j (1+\rho_k) & j < i \\ 0 & j \ge i \end{cases}"
A = r"a_i = \rho_i \prod_{k=1}^{i-1} (1+\rho_k)"
F = "F_{j,i} = a_i - H_{j,i}"
# Lemma 4.2.
B = r"b_{ij} = EC \sum_{k=1}^N t_k (I(k=i) + H_{k,i}) (I(k=j) + H_{k,j})"
# A run of capitals is one name only once it is defined.
CYCLE = "EC = c"
STABLE = r"\sum_{k=1}^N \rho_k < 1"
