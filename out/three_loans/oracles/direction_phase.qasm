OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `direction_phase`, applied once to all-zero qubits.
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
// Qubits: 10, each register with its lowest bit first. The names inside gates are in brackets.
//   flag[1]              1 where the loss is marked (marked)
//   obligor_<id>         one qubit per obligor, 1 on default (y_<id>)
//   grid_of_g0[3]        the direction of "g0" (u_g0_0, ...)
//   grid_of_g1[3]        the direction of "g1" (u_g1_0, ...)

input float[64] base_angle;

// Where c0 = c1 = 1, multiplies grid value n by exp(i base (2 n - 7)).
gate loss_phase(base) c0, c1, u0, u1, u2 {
  inv @ cp(7 * base) c0, c1;
  ctrl(2) @ p(2 * base) c0, c1, u0;
  ctrl(2) @ p(4 * base) c0, c1, u1;
  ctrl(2) @ p(8 * base) c0, c1, u2;
}

// O(c): multiplies by exp(i c u . xi), where xi_K = marked * L_K(y) in loss units, u_K is group K's direction,
// and c = 16 base.
gate direction_phase(base) marked, y_o0, y_o1, y_o2, u_g0_0, u_g0_1, u_g0_2, u_g1_0, u_g1_1, u_g1_2 {
  loss_phase(1 * base) marked, y_o0, u_g0_0, u_g0_1, u_g0_2;
  loss_phase(2 * base) marked, y_o1, u_g0_0, u_g0_1, u_g0_2;
  loss_phase(3 * base) marked, y_o2, u_g1_0, u_g1_1, u_g1_2;
}

qubit[1] flag;
qubit[1] obligor_o0;
qubit[1] obligor_o1;
qubit[1] obligor_o2;
qubit[3] grid_of_g0;
qubit[3] grid_of_g1;

direction_phase(base_angle)
    flag[0], obligor_o0[0], obligor_o1[0], obligor_o2[0], grid_of_g0[0], grid_of_g0[1], grid_of_g0[2],
    grid_of_g1[0], grid_of_g1[1], grid_of_g1[2];
