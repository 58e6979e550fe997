OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `group_loss`, applied once to all-zero qubits.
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
// Qubits: 9, each register with its lowest bit first. The names inside gates are in brackets.
//   flag[1]              1 where the loss is marked (marked)
//   obligor_<id>         one qubit per obligor, 1 on default (y_<id>)
//   losses_g0[2]         flag * loss of "g0" (xi_g0_0, ...)
//   losses_g1[2]         flag * loss of "g1" (xi_g1_0, ...)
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
gate group_loss marked, y_o0, y_o1, y_o2, xi_g0_0, xi_g0_1, xi_g1_0, xi_g1_1, counted {
  logical_and marked, y_o0, counted; increment_2 counted, xi_g0_0, xi_g0_1; logical_and marked, y_o0, counted;  // + 1
  logical_and marked, y_o1, counted; increment_1 counted, xi_g0_1; logical_and marked, y_o1, counted;  // + 2
  logical_and marked, y_o2, counted; increment_2 counted, xi_g1_0, xi_g1_1; increment_1 counted, xi_g1_1; logical_and marked, y_o2, counted;  // + 3
}

qubit[1] flag;
qubit[1] obligor_o0;
qubit[1] obligor_o1;
qubit[1] obligor_o2;
qubit[2] losses_g0;
qubit[2] losses_g1;
qubit[1] counted_default;

group_loss
    flag[0], obligor_o0[0], obligor_o1[0], obligor_o2[0], losses_g0[0], losses_g0[1], losses_g1[0], losses_g1[1],
    counted_default[0];
