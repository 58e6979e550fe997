OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `loss_sum`, applied once to all-zero qubits.
//
// Parameters
//   measure              "cvar"
//   estimator            "multivariate"
//   threshold            3.0
//   epsilon              0.1
//   delta                0.01
//   loss_unit            1.0
//   factor_bits          2
//   factor_range         2.0
//   grid_bits            3
//   amplification        "aimed"
//   optimize             "qubits"
//   oracles              "table"
//
// Qubits: 6, each register with its lowest bit first. The names inside gates are in brackets.
//   obligor_<id>         one qubit per obligor, 1 on default (y_<id>)
//   loss[3]              the loss in loss units, added to what it held (l0, ...)

// |enable, n> -> |enable, n + enable mod 8>.
gate increment_3 enable, n0, n1, n2 {
  ctrl(3) @ x enable, n0, n1, n2;
  ccx enable, n0, n1;
  cx enable, n0;
}

// |enable, n> -> |enable, n + enable mod 4>.
gate increment_2 enable, n0, n1 {
  ccx enable, n0, n1;
  cx enable, n0;
}

// |y>|l> -> |y>|l + sum_k e_k y_k mod 2^3>, with each exposure e_k in loss units.
gate loss_sum y_o0, y_o1, y_o2, l0, l1, l2 {
  increment_3 y_o0, l0, l1, l2;  // + 1
  increment_2 y_o1, l1, l2;  // + 2
  increment_3 y_o2, l0, l1, l2; increment_2 y_o2, l1, l2;  // + 3
}

qubit[1] obligor_o0;
qubit[1] obligor_o1;
qubit[1] obligor_o2;
qubit[3] loss;

loss_sum obligor_o0[0], obligor_o1[0], obligor_o2[0], loss[0], loss[1], loss[2];
