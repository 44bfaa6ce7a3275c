"""Add a constraint of your own to the relaxation: here, a cap on two generators' joint output."""

import cvxpy as cp

import vscopf

model = vscopf.cvxpy_model("case14", sigma=0.7)
options = {"solver": "CLARABEL", "canon_backend": "SCIPY"}

model.problem().solve(**options)
print(f"free:   {model.cost.value:.2f} $/h, {model.pg_mw.value[:2].sum():.1f} MW")

model.problem(cp.sum(model.pg_mw[:2]) <= 200).solve(**options)
print(f"capped: {model.cost.value:.2f} $/h, {model.pg_mw.value[:2].sum():.1f} MW")
