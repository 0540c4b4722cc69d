"""A Pyomo model of plant.limits.yaml, solved with HiGHS. It needs `pip install pyomo`.

python model.py solve RESULTS.json     least freshwater, written as Pyomo results
python model.py verify RESULTS.json    do the flows in that file satisfy the model?
"""

import json
import sys
from pathlib import Path

import pyomo.environ as pyo
import yaml

LIMITS = yaml.safe_load(Path(__file__).with_name("plant.limits.yaml").read_text())


def build(tolerance=0):
    """Flows F and Fin are in t/h, and the outlet concentrations C in ppm."""
    operations = LIMITS["operations"]

    def limit(j, key):
        return operations[j][key]["COD"] * (1 + tolerance)

    model = pyo.ConcreteModel("plant")
    arcs = [(i, j) for i in ("FW", *operations) for j in (*operations, "WW") if i != j]
    arcs.remove(("FW", "WW"))
    model.F = pyo.Var(arcs, domain=pyo.NonNegativeReals)
    model.Fin = pyo.Var(list(operations), domain=pyo.NonNegativeReals)
    model.C = pyo.Var(list(operations), bounds=lambda _, j: (0, limit(j, "max_out")))
    model.balances = pyo.ConstraintList()
    for j, limits in operations.items():
        carried = sum(model.F[i, j] * model.C[i] for i in operations if i != j)
        model.balances.add(sum(model.F[arc] for arc in arcs if arc[1] == j) == model.Fin[j])
        model.balances.add(sum(model.F[arc] for arc in arcs if arc[0] == j) == model.Fin[j])
        model.balances.add((model.Fin[j] * model.C[j] - carried) / 1000 == limits["load"]["COD"])
        model.balances.add((model.Fin[j] * limit(j, "max_in") - carried) / 1000 >= 0)
    model.freshwater = pyo.Objective(expr=sum(model.F["FW", j] for j in operations))
    return model


def linear():
    """The model with every outlet at its limit, which makes it linear."""
    model = build()
    for outlet in model.C.values():
        outlet.fix(outlet.ub)
    return model


def solve(path):
    # Once the solution is loaded into the model, the results object no longer writes it.
    results = pyo.SolverFactory("appsi_highs").solve(linear(), load_solutions=False)
    results.write(filename=str(path), format=Path(path).suffix[1:])


def verify(path):
    """Fix the file's flows, and solve for the rest. Gives the freshwater, or None if infeasible."""
    written = json.loads(Path(path).read_text())["Solution"][1]["Variable"]
    model = build(tolerance=1e-6)  # waterplug meets each limit and balance to a millionth
    model.F.fix(0)
    for name, entry in written.items():
        if name.startswith("F["):
            model.find_component(name).fix(entry["Value"])
    for j, inflow in model.Fin.items():
        inflow.fix(sum(flow.value for (_, head), flow in model.F.items() if head == j))
    solver = pyo.SolverFactory("appsi_highs")
    options = {"primal_feasibility_tolerance": 1e-4}  # a millionth of 100 t/h
    results = solver.solve(model, load_solutions=False, options=options)
    return pyo.value(model.freshwater) if pyo.check_optimal_termination(results) else None


if __name__ == "__main__":
    action, file = sys.argv[1:]
    if action == "solve":
        solve(file)
    elif (freshwater := verify(file)) is None:
        sys.exit("the flows do not satisfy the model")
    else:
        print(f"the flows satisfy the model, with {freshwater:.2f} t/h of freshwater")
