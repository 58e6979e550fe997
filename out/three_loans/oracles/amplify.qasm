OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `amplify`, applied once to all-zero qubits.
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
// Qubits: 8, each register with its lowest bit first. The names inside gates are in brackets.
//   factor[2]            the systematic factor (x0, ...)
//   obligor_<id>         one qubit per obligor, 1 on default (y_<id>)
//   loss[2]              the loss plus an offset; flag is its top bit (l0, ...)
//   flag[1]              1 where the loss is marked (marked)

// |c>|0> -> |c> (sqrt(1 - P_c) |0> + sqrt(P_c) |1>), for a table of 2 probabilities.
// The angles are the Walsh transform of the table's rotation angles, in Gray-code order.
gate multiplexer_1(a0, a1) c0, target {
  ry(a0) target;
  cx c0, target; ry(a1) target;
}

// U^SN: |0> -> sum_i sqrt(p_i) |i>, where i stands for the i-th of 4 even points on [-2, 2]
// and p_i is the standard normal probability of its bin. The outer bins reach infinity.
gate normal x0, x1 {
  ry(1.570796326795) x1;
  multiplexer_1(2.259005664260, 0.000000000000) x1, x0;
}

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

// U_>=v: |0> -> sum_{x, y} sqrt(Pr(x, y)) |x>|y>|L(y) + offset>|marked>, where L is the loss in loss units.
// marked = [L >= 3]. The offset is 2^2 - 3, so the sum's top bit is the comparison.
gate tail x0, x1, y_o0, y_o1, y_o2, l0, l1, marked {
  normal x0, x1;
  defaults x0, x1, y_o0, y_o1, y_o2;
  x l0;
  loss_sum y_o0, y_o1, y_o2, l0, l1, marked;
}

// Multiplies by exp(i phase) where every factor and obligor qubit is 0.
gate zero_phase(phase) x0, x1, y_o0, y_o1, y_o2 {
  x y_o2;
  negctrl(4) @ p(phase) x0, x1, y_o0, y_o1, y_o2;
  x y_o2;
}

// One step of amplitude amplification: a phase on the marked states, then a phase on the state tail|0>.
gate amplify_step(on_marked, on_zero) x0, x1, y_o0, y_o1, y_o2, l0, l1, marked {
  p(on_marked) marked;
  inv @ tail x0, x1, y_o0, y_o1, y_o2, l0, l1, marked;
  zero_phase(on_zero) x0, x1, y_o0, y_o1, y_o2;
  tail x0, x1, y_o0, y_o1, y_o2, l0, l1, marked;
}

// U_P: |0> -> sqrt(1 - f) |the marked part of tail|0>, normalised> + sqrt(f) |unmarked states>, up to phases.
// The phases of Yoder, Low and Chuang (2014), aimed at the known probability, with 5 calls to tail:
// f <= 0.0001221 whenever tail marks with a probability from 0.1363 to 0.1393.
gate amplify x0, x1, y_o0, y_o1, y_o2, l0, l1, marked {
  tail x0, x1, y_o0, y_o1, y_o2, l0, l1, marked;
  amplify_step(-3.453310602896, -1.967026601950) x0, x1, y_o0, y_o1, y_o2, l0, l1, marked;
  amplify_step(-1.967026601950, -3.453310602896) x0, x1, y_o0, y_o1, y_o2, l0, l1, marked;
}

qubit[2] factor;
qubit[1] obligor_o0;
qubit[1] obligor_o1;
qubit[1] obligor_o2;
qubit[2] loss;
qubit[1] flag;

amplify
    factor[0], factor[1], obligor_o0[0], obligor_o1[0], obligor_o2[0], loss[0], loss[1], flag[0];
