OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `defaults`, applied once to all-zero qubits.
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
gate defaults x0, x1, y_o0, y_o1, y_o2 {
  multiplexer_2(1.850499067679, 0.025536135800, 0.138166717166, -0.779463742752) x0, x1, y_o0;  // {"id": "o0", "group": "g0", "exposure": 1.0, "pd": 0.15, "rho": 0.1}
  multiplexer_2(1.792329806715, 0.008663527373, 0.109931439994, -0.525568120490) x0, x1, y_o1;  // {"id": "o1", "group": "g0", "exposure": 2.0, "pd": 0.25, "rho": 0.05}
  multiplexer_2(1.924502981311, 0.062990508970, 0.174308348509, -0.932454897208) x0, x1, y_o2;  // {"id": "o2", "group": "g1", "exposure": 3.0, "pd": 0.1, "rho": 0.2}
}

qubit[2] factor;
qubit[1] obligor_o0;
qubit[1] obligor_o1;
qubit[1] obligor_o2;

defaults factor[0], factor[1], obligor_o0[0], obligor_o1[0], obligor_o2[0];
