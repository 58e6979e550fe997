OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `group_loss`, applied once to all-zero qubits.
//
// Parameters
//   measure              "var-contributions"
//   estimator            "multivariate"
//   threshold            3.0
//   epsilon              0.3
//   delta                0.01
//   loss_unit            1.0
//   factor_bits          2
//   factor_range         2.0
//   factors              ["north", "south"]
//   correlation          [[1.0, 0.25], [0.25, 1.0]]
//   degrees_of_freedom   8.0
//   grid_bits            5
//   optimize             "gates"
//   oracles              "table"
//
// Qubits: 9, each register with its lowest bit first. The names inside gates are in brackets.
//   flag[1]              1 where the loss is marked (marked)
//   obligor_<id>         one qubit per obligor, 1 on default (y_<id>)
//   losses_energy[2]     flag * loss of "energy" (xi_energy_0, ...)
//   losses_retail[2]     flag * loss of "retail" (xi_retail_0, ...)
//   counted_default[1]   flag AND one default; clean (counted)

// |a, b, 0> <-> |a, b, a AND b>, in three CX (Margolus). It is a Toffoli but for a sign on |1, 0, 1>,
// which no caller keeps: the target starts or ends at 0, or a second call cancels the sign.
gate logical_and a, b, target {
  ry(0.7853981633974483) target;
  cx b, target;
  ry(0.7853981633974483) target;
  cx a, target;
  ry(-0.7853981633974483) target;
  cx b, target;
  ry(-0.7853981633974483) target;
}

// |enable, n> -> |enable, n + enable mod 4>.
gate increment_2 enable, n0, n1 {
  ccx enable, n0, n1;
  cx enable, n0;
}

// |enable, n> -> |enable, n + enable mod 2>.
gate increment_1 enable, n0 {
  cx enable, n0;
}

// U_xi: |marked>|y>|0...0> -> |marked>|y> prod_K |marked * L_K(y)>, where L_K is group K's loss in loss units.
// `counted` and the carries start and end at 0.
gate group_loss
    marked, y_L1, y_L2, y_L3, xi_energy_0, xi_energy_1, xi_retail_0, xi_retail_1, counted {
  logical_and marked, y_L3, counted; increment_2 counted, xi_energy_0, xi_energy_1; increment_1 counted, xi_energy_1; logical_and marked, y_L3, counted;  // + 3
  logical_and marked, y_L1, counted; increment_2 counted, xi_retail_0, xi_retail_1; logical_and marked, y_L1, counted;  // + 1
  logical_and marked, y_L2, counted; increment_1 counted, xi_retail_1; logical_and marked, y_L2, counted;  // + 2
}

qubit[1] flag;
qubit[1] obligor_L1;
qubit[1] obligor_L2;
qubit[1] obligor_L3;
qubit[2] losses_energy;
qubit[2] losses_retail;
qubit[1] counted_default;

group_loss
    flag[0], obligor_L1[0], obligor_L2[0], obligor_L3[0], losses_energy[0], losses_energy[1],
    losses_retail[0], losses_retail[1], counted_default[0];
