"""Has each tool solve model.py and write its result into this folder.

It needs `pip install pyomo highspy pyscipopt gurobipy packaging`.
"""

import tempfile
from pathlib import Path

import gurobipy
import highspy
import model
import pyomo.environ as pyo
import pyscipopt

HERE = Path(__file__).parent


def write_pyomo():
    model.solve(HERE / "pyomo.json")
    model.solve(HERE / "pyomo.yaml")
    solved = model.linear()
    pyo.SolverFactory("appsi_highs").solve(solved)
    solved.display(str(HERE / "pyomo_display.txt"))


def write_highs(lp_file):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(lp_file)
    highs.run()
    for style, number in (("raw", 0), ("pretty", 1), ("sparse", 4)):
        highs.writeSolution(str(HERE / f"highs_{style}.sol"), number)


def write_scip(lp_file):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(lp_file)
    scip.optimize()
    scip.writeBestSol(str(HERE / "scip.sol"))


def write_gurobi(lp_file, symbols):
    gurobi = gurobipy.read(lp_file)
    for variable in gurobi.getVars():  # F[FW,Rinse], as gurobipy's addVars would name it
        variable.VarName = symbols[variable.VarName].name
    gurobi.optimize()
    gurobi.write(str(HERE / "gurobi.sol"))
    gurobi.write(str(HERE / "gurobi.json"))


if __name__ == "__main__":
    write_pyomo()
    with tempfile.TemporaryDirectory() as folder:
        linear = model.linear()
        labels = {"symbolic_solver_labels": True}
        lp_file, key = linear.write(f"{folder}/plant.lp", io_options=labels)
        write_highs(lp_file)
        write_scip(lp_file)
        write_gurobi(lp_file, linear.solutions.symbol_map[key].bySymbol)
