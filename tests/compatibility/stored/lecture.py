import derive

paper = derive.Paper("The single-server queue", citation="Lecture 3")
queue = derive.solve("M/M/1")

paper.section("1", "Mean values")
paper.assume(r"0 < \lambda < \mu")
paper.define("1.1", r"\rho = \lambda/\mu")
paper.let({"N": queue["mean_number"], "T": queue["mean_delay"]})
paper.check("1.2", r"N = \frac{\rho}{1-\rho}")
paper.erratum("1.3", printed=r"T = \frac{1}{\mu+\lambda}", corrected=r"T = \frac{1}{\mu-\lambda}")
paper.approximation("1.4", r"N \approx \rho", within=0.2, cases={"light load": [r"\lambda = 1", r"\mu = 10"]})
paper.garbled("1.5", r"N = \frac{", why="it is cut short")
paper.table("Table 1", "Delays.", ["load", "delay"], [["1/4", ("1.33", 4 / 3)]])
