"""Chan (1979): product-form networks, mean value analysis, and the windows of greatest power."""

import derive

paper = derive.Paper(
    "Dimensioning of Message-Switched Computer-Communications Networks with End-to-End Window Flow Control",
    citation="J. Y. K. Chan, M.A.Sc. thesis, University of Ottawa, 1979",
)
paper.note(
    r"The formulas are as transcribed, but for spelling. A superscript $0$ that is no power is put in brackets, "
    r"$\sigma_{ij}(r-)$ is $\sigma_{ij}(r)$, a list $h_1, \dots, h_N$ is $\vec{h}$, and a range that is given in words or dots is written out. "
    r"A vector is checked as one unknown, in steps that only add and multiply. "
    r"The throughputs, mean numbers and probabilities that the product form is held to come from solving the balance equations directly."
)
