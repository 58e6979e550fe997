OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `defaults`, applied once to all-zero qubits.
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
// Qubits: 5, each register with its lowest bit first. The names inside gates are in brackets.
//   factor[2]            the systematic factor (x0, ...)
//   obligor_<id>         one qubit per obligor, 1 on default (y_<id>)

// |c>|0> -> |c> (sqrt(1 - P_c) |0> + sqrt(P_c) |1>), for a table of 4 probabilities.
// The angles are the Walsh transform of the table's rotation angles, in Gray-code order.
gate multiplexer_2(a0, a1, a2, a3) c0, c1, target {
  ry(a0) target;
  cx c0, target; ry(a1) target;
  cx c1, target; ry(a2) target;
  cx c0, target; ry(a3) target;
}

// |x>|0...0> -> |x> prod_k (sqrt(1 - P_k(x)) |0> + sqrt(P_k(x)) |1>), where
// P_k(x) = Phi((z_k - sqrt(rho_k) x) / sqrt(1 - rho_k)) and z_k is the normal quantile of obligor k's PD.
// Every angle is exact to its printed digits.
gate defaults x0, x1, y_A1, y_A2, y_B1 {
  multiplexer_2(1.802488075509, 0.029564602921, 0.115219308677, -1.000849298852) x0, x1, y_A1;  // {"id": "A1", "group": "retail", "exposure": 1200.0, "pd": 0.08, "rho": 0.1}
  multiplexer_2(1.812191298719, 0.046942533226, 0.121108629509, -1.123354365048) x0, x1, y_A2;  // {"id": "A2", "group": "retail", "exposure": 2100.0, "pd": 0.05, "rho": 0.15}
  multiplexer_2(1.825783331078, 0.063903961378, 0.129537052437, -1.171375224868) x0, x1, y_B1;  // {"id": "B1", "group": "energy", "exposure": 3050.0, "pd": 0.04, "rho": 0.2}
}

qubit[2] factor;
qubit[1] obligor_A1;
qubit[1] obligor_A2;
qubit[1] obligor_B1;

defaults factor[0], factor[1], obligor_A1[0], obligor_A2[0], obligor_B1[0];
