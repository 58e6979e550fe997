OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `group_loss`, applied once to all-zero qubits.
//
// Parameters
//   measure              "cvar"
//   estimator            "multivariate"
//   confidence           0.95
//   threshold            2100.0
//   epsilon              270.0
//   delta                0.01
//   loss_unit            50.0
//   factor_bits          2
//   factor_range         2.0
//   grid_bits            5
//   optimize             "gates"
//   oracles              "table"
//
// Qubits: 22, each register with its lowest bit first. The names inside gates are in brackets.
//   flag[1]              1 where the loss is marked (marked)
//   obligor_<id>         one qubit per obligor, 1 on default (y_<id>)
//   losses_energy[6]     flag * loss of "energy" (xi_energy_0, ...)
//   losses_retail[7]     flag * loss of "retail" (xi_retail_0, ...)
//   counted_default[1]   flag AND one default; clean (counted)
//   group_carry[4]       carries; clean (gc0, ...)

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

// |enable, n> -> |enable, n + enable mod 64>. The carries start and end at 0.
gate increment_6 enable, n0, n1, n2, n3, n4, n5, c0, c1, c2, c3 {
  logical_and enable, n0, c0;
  logical_and c0, n1, c1;
  logical_and c1, n2, c2;
  logical_and c2, n3, c3;
  ccx c3, n4, n5;
  cx c3, n4; logical_and c2, n3, c3;
  cx c2, n3; logical_and c1, n2, c2;
  cx c1, n2; logical_and c0, n1, c1;
  cx c0, n1; logical_and enable, n0, c0;
  cx enable, n0;
}

// |enable, n> -> |enable, n + enable mod 16>.
gate increment_4 enable, n0, n1, n2, n3 {
  ctrl(4) @ x enable, n0, n1, n2, n3;
  ctrl(3) @ x enable, n0, n1, n2;
  ccx enable, n0, n1;
  cx enable, n0;
}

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

// |enable, n> -> |enable, n + enable mod 2>.
gate increment_1 enable, n0 {
  cx enable, n0;
}

// U_xi: |marked>|y>|0...0> -> |marked>|y> prod_K |marked * L_K(y)>, where L_K is group K's loss in loss units.
// `counted` and the carries start and end at 0.
gate group_loss
    marked, y_A1, y_A2, y_B1, xi_energy_0, xi_energy_1, xi_energy_2, xi_energy_3, xi_energy_4, xi_energy_5,
    xi_retail_0, xi_retail_1, xi_retail_2, xi_retail_3, xi_retail_4, xi_retail_5, xi_retail_6, counted,
    gc0, gc1, gc2, gc3 {
  logical_and marked, y_B1, counted; increment_6 counted, xi_energy_0, xi_energy_1, xi_energy_2, xi_energy_3, xi_energy_4, xi_energy_5, gc0, gc1, gc2, gc3; increment_4 counted, xi_energy_2, xi_energy_3, xi_energy_4, xi_energy_5; increment_3 counted, xi_energy_3, xi_energy_4, xi_energy_5; increment_2 counted, xi_energy_4, xi_energy_5; increment_1 counted, xi_energy_5; logical_and marked, y_B1, counted;  // + 61
  logical_and marked, y_A1, counted; increment_4 counted, xi_retail_3, xi_retail_4, xi_retail_5, xi_retail_6; increment_3 counted, xi_retail_4, xi_retail_5, xi_retail_6; logical_and marked, y_A1, counted;  // + 24
  logical_and marked, y_A2, counted; increment_6 counted, xi_retail_1, xi_retail_2, xi_retail_3, xi_retail_4, xi_retail_5, xi_retail_6, gc0, gc1, gc2, gc3; increment_4 counted, xi_retail_3, xi_retail_4, xi_retail_5, xi_retail_6; increment_2 counted, xi_retail_5, xi_retail_6; logical_and marked, y_A2, counted;  // + 42
}

qubit[1] flag;
qubit[1] obligor_A1;
qubit[1] obligor_A2;
qubit[1] obligor_B1;
qubit[6] losses_energy;
qubit[7] losses_retail;
qubit[1] counted_default;
qubit[4] group_carry;

group_loss
    flag[0], obligor_A1[0], obligor_A2[0], obligor_B1[0],
    losses_energy[0], losses_energy[1], losses_energy[2], losses_energy[3], losses_energy[4], losses_energy[5],
    losses_retail[0], losses_retail[1], losses_retail[2], losses_retail[3], losses_retail[4], losses_retail[5],
    losses_retail[6],
    counted_default[0], group_carry[0], group_carry[1], group_carry[2], group_carry[3];
