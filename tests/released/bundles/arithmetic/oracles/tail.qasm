OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `tail`, applied once to all-zero qubits.
//
// Parameters
//   measure              "cvar"
//   estimator            "sampling"
//   threshold            2.0
//   epsilon              0.4
//   delta                0.01
//   loss_unit            1.0
//   factor_bits          2
//   factor_range         2.0
//   optimize             "gates"
//   oracles              "arithmetic"
//
// Qubits: 182, each register with its lowest bit first. The names inside gates are in brackets.
//   factor[2]            the systematic factor (x0, ...)
//   obligor_<id>         one qubit per obligor, 1 on default (y_<id>)
//   constants[38]        of one profile; clean (k0, ...)
//   theta[14]            that profile's angle; clean (th0, ...)
//   scratch[123]         for the arithmetic; clean (q0, ...)
//   loss[1]              the loss plus an offset; flag is its top bit (l0)
//   flag[1]              1 where the loss is marked (marked)
//   carry[1]             carries, left set until the sum is undone (c0)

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

// |c, b, a> -> |c XOR a, b XOR a, the carry of a + b + c>. Here logical_and stands for a Toffoli on a target in use,
// so it may add a sign. The gate that undoes it meets the same state, and takes the sign away.
gate majority c, b, a {
  cx a, b;
  cx a, c;
  logical_and c, b, a;
}

// After majority: restores c and a, and leaves the low bit of a + b + c in b.
gate unmajority c, b, a {
  logical_and c, b, a;
  cx a, c;
  cx c, b;
}

// U_add: |a>|b> -> |a>|a + b mod 2^19>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_19
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14, a15, a16, a17, a18,
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, b17, b18, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  majority a6, b7, a7;
  majority a7, b8, a8;
  majority a8, b9, a9;
  majority a9, b10, a10;
  majority a10, b11, a11;
  majority a11, b12, a12;
  majority a12, b13, a13;
  majority a13, b14, a14;
  majority a14, b15, a15;
  majority a15, b16, a16;
  majority a16, b17, a17;
  cx a17, b18; cx a18, b18;
  unmajority a16, b17, a17;
  unmajority a15, b16, a16;
  unmajority a14, b15, a15;
  unmajority a13, b14, a14;
  unmajority a12, b13, a13;
  unmajority a11, b12, a12;
  unmajority a10, b11, a11;
  unmajority a9, b10, a10;
  unmajority a8, b9, a9;
  unmajority a7, b8, a8;
  unmajority a6, b7, a7;
  unmajority a5, b6, a6;
  unmajority a4, b5, a5;
  unmajority a3, b4, a4;
  unmajority a2, b3, a3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_add: |a>|b> -> |a>|a + b mod 2^18>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_18
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14, a15, a16, a17,
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, b17, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  majority a6, b7, a7;
  majority a7, b8, a8;
  majority a8, b9, a9;
  majority a9, b10, a10;
  majority a10, b11, a11;
  majority a11, b12, a12;
  majority a12, b13, a13;
  majority a13, b14, a14;
  majority a14, b15, a15;
  majority a15, b16, a16;
  cx a16, b17; cx a17, b17;
  unmajority a15, b16, a16;
  unmajority a14, b15, a15;
  unmajority a13, b14, a14;
  unmajority a12, b13, a13;
  unmajority a11, b12, a12;
  unmajority a10, b11, a11;
  unmajority a9, b10, a10;
  unmajority a8, b9, a9;
  unmajority a7, b8, a8;
  unmajority a6, b7, a7;
  unmajority a5, b6, a6;
  unmajority a4, b5, a5;
  unmajority a3, b4, a4;
  unmajority a2, b3, a3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_mul: |a>|b>|0> -> |a>|b>|a b mod 2^19>, in two's complement. Exact; an overflow wraps.
// It starts from (a0 - 1) b. Each later bit of a adds or subtracts a shifted b: inverting the sum around an adder
// reverses it. The sign's copies and the carry start and end at 0.
gate multiply_3_by_19_to_19
    a0, a1, a2, b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, b17, b18,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, m15, m16, m17, m18, c0 {
  ccx a0, b0, m0;
  ccx a0, b1, m1;
  ccx a0, b2, m2;
  ccx a0, b3, m3;
  ccx a0, b4, m4;
  ccx a0, b5, m5;
  ccx a0, b6, m6;
  ccx a0, b7, m7;
  ccx a0, b8, m8;
  ccx a0, b9, m9;
  ccx a0, b10, m10;
  ccx a0, b11, m11;
  ccx a0, b12, m12;
  ccx a0, b13, m13;
  ccx a0, b14, m14;
  ccx a0, b15, m15;
  ccx a0, b16, m16;
  ccx a0, b17, m17;
  ccx a0, b18, m18;
  inv @ add_19
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, b17, b18,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, m15, m16, m17, m18, c0;
  cx a1, m0; cx a1, m1; cx a1, m2; cx a1, m3; cx a1, m4; cx a1, m5; cx a1, m6; cx a1, m7; cx a1, m8; cx a1, m9; cx a1, m10; cx a1, m11; cx a1, m12; cx a1, m13; cx a1, m14; cx a1, m15; cx a1, m16; cx a1, m17; cx a1, m18;
  inv @ add_19
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, b17, b18,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, m15, m16, m17, m18, c0;
  cx a1, m0; cx a1, m1; cx a1, m2; cx a1, m3; cx a1, m4; cx a1, m5; cx a1, m6; cx a1, m7; cx a1, m8; cx a1, m9; cx a1, m10; cx a1, m11; cx a1, m12; cx a1, m13; cx a1, m14; cx a1, m15; cx a1, m16; cx a1, m17; cx a1, m18;
  cx a2, m1; cx a2, m2; cx a2, m3; cx a2, m4; cx a2, m5; cx a2, m6; cx a2, m7; cx a2, m8; cx a2, m9; cx a2, m10; cx a2, m11; cx a2, m12; cx a2, m13; cx a2, m14; cx a2, m15; cx a2, m16; cx a2, m17; cx a2, m18;
  add_18
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, b17,
    m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, m15, m16, m17, m18, c0;
  cx a2, m1; cx a2, m2; cx a2, m3; cx a2, m4; cx a2, m5; cx a2, m6; cx a2, m7; cx a2, m8; cx a2, m9; cx a2, m10; cx a2, m11; cx a2, m12; cx a2, m13; cx a2, m14; cx a2, m15; cx a2, m16; cx a2, m17; cx a2, m18;
}

// U_comp: |a>|b>|r> -> |a>|b>|r XOR [a >= b]>, for 9-bit two's complement numbers. Exact; it cannot overflow.
// With both signs inverted they are unsigned, and NOT a + b carries exactly when a < b. The carry starts and ends at 0.
gate compare_9
    a0, a1, a2, a3, a4, a5, a6, a7, a8, b0, b1, b2, b3, b4, b5, b6, b7, b8, at_least, c0 {
  x a0; x a1; x a2; x a3; x a4; x a5; x a6; x a7; x b8;
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  majority a6, b7, a7;
  majority a7, b8, a8;
  cx a8, at_least; x at_least;
  inv @ majority a7, b8, a8;
  inv @ majority a6, b7, a7;
  inv @ majority a5, b6, a6;
  inv @ majority a4, b5, a5;
  inv @ majority a3, b4, a4;
  inv @ majority a2, b3, a3;
  inv @ majority a1, b2, a2;
  inv @ majority c0, b1, a1;
  logical_and a0, b0, c0;
  x a0; x a1; x a2; x a3; x a4; x a5; x a6; x a7; x b8;
}

// If `inside`, finds which of 7 pieces holds n, by its top bits, and writes the piece's coefficients k (the constant
// first), its length, and v = (n - start) / length - 1/2, cut to 10 bits. The caller undoes it.
gate normal_cdf_lookup
    inside, n0, n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14,
    v0, v1, v2, v3, v4, v5, v6, v7, v8, v9,
    k0_0, k0_1, k0_2, k0_3, k0_4, k0_5, k0_6, k0_7, k0_8, k0_9, k0_10, k0_11, k0_12, k0_13, k0_14, k0_15, k0_16,
    k0_17,
    k1_0, k1_1, k1_2, k1_3, k1_4, k1_5, k1_6, k1_7, k1_8, k1_9, k1_10, k1_11, k1_12, k1_13, k1_14, k1_15, k1_16,
    k2_0, k2_1, k2_2, k2_3, k2_4, k2_5, k2_6, k2_7, k2_8, k2_9, k2_10, k2_11, k2_12, k2_13, len0, len1,
    f0, f1, f2 {
  cx inside, f0; logical_and n12, inside, f0;
  cx f0, f1; logical_and n11, f0, f1;
  cx f1, f2; logical_and n10, f1, f2;
  // From 0, length 2^10: 105168, -50312, 3136
  cx f2, k0_4; cx f2, k0_6; cx f2, k0_7; cx f2, k0_9; cx f2, k0_11; cx f2, k0_12; cx f2, k0_15; cx f2, k0_16; cx f2, k1_3; cx f2, k1_4; cx f2, k1_5; cx f2, k1_6; cx f2, k1_8; cx f2, k1_9; cx f2, k1_11; cx f2, k1_12; cx f2, k1_13; cx f2, k1_16; cx f2, k2_6; cx f2, k2_10; cx f2, k2_11; cx f2, len0;
  cx f1, f2;
  // From 1024, length 2^10: 59392, -39328, 7328
  cx f2, k0_11; cx f2, k0_13; cx f2, k0_14; cx f2, k0_15; cx f2, k1_5; cx f2, k1_6; cx f2, k1_9; cx f2, k1_10; cx f2, k1_13; cx f2, k1_14; cx f2, k1_16; cx f2, k2_5; cx f2, k2_7; cx f2, k2_10; cx f2, k2_11; cx f2, k2_12; cx f2, len0;
  cx f1, f2; logical_and n10, f1, f2; cx f1, f2;
  cx f0, f1;
  cx f1, f2; logical_and n10, f1, f2;
  // From 2048, length 2^10: 27688, -24032, 7400
  cx f2, k0_3; cx f2, k0_5; cx f2, k0_10; cx f2, k0_11; cx f2, k0_13; cx f2, k0_14; cx f2, k1_5; cx f2, k1_9; cx f2, k1_13; cx f2, k1_15; cx f2, k1_16; cx f2, k2_3; cx f2, k2_5; cx f2, k2_6; cx f2, k2_7; cx f2, k2_10; cx f2, k2_11; cx f2, k2_12; cx f2, len0;
  cx f1, f2;
  // From 3072, length 2^10: 10504, -11480, 4896
  cx f2, k0_3; cx f2, k0_8; cx f2, k0_11; cx f2, k0_13; cx f2, k1_3; cx f2, k1_5; cx f2, k1_8; cx f2, k1_9; cx f2, k1_12; cx f2, k1_14; cx f2, k1_15; cx f2, k1_16; cx f2, k2_5; cx f2, k2_8; cx f2, k2_9; cx f2, k2_12; cx f2, len0;
  cx f1, f2; logical_and n10, f1, f2; cx f1, f2;
  cx f0, f1; logical_and n11, f0, f1; cx f0, f1;
  cx inside, f0;
  cx f0, f1; logical_and n11, f0, f1;
  cx f1, f2; logical_and n10, f1, f2;
  // From 4096, length 2^10: 3208, -4288, 2322
  cx f2, k0_3; cx f2, k0_7; cx f2, k0_10; cx f2, k0_11; cx f2, k1_6; cx f2, k1_8; cx f2, k1_9; cx f2, k1_10; cx f2, k1_11; cx f2, k1_13; cx f2, k1_14; cx f2, k1_15; cx f2, k1_16; cx f2, k2_1; cx f2, k2_4; cx f2, k2_8; cx f2, k2_11; cx f2, len0;
  cx f1, f2;
  // From 5120, length 2^10: 782, -1252, 820
  cx f2, k0_1; cx f2, k0_2; cx f2, k0_3; cx f2, k0_8; cx f2, k0_9; cx f2, k1_2; cx f2, k1_3; cx f2, k1_4; cx f2, k1_8; cx f2, k1_9; cx f2, k1_11; cx f2, k1_12; cx f2, k1_13; cx f2, k1_14; cx f2, k1_15; cx f2, k1_16; cx f2, k2_2; cx f2, k2_4; cx f2, k2_5; cx f2, k2_8; cx f2, k2_9; cx f2, len0;
  cx f1, f2; logical_and n10, f1, f2; cx f1, f2;
  cx f0, f1;
  // From 6144, length 2^11: 59, -174, 805
  cx f1, k0_0; cx f1, k0_1; cx f1, k0_3; cx f1, k0_4; cx f1, k0_5; cx f1, k1_1; cx f1, k1_4; cx f1, k1_6; cx f1, k1_8; cx f1, k1_9; cx f1, k1_10; cx f1, k1_11; cx f1, k1_12; cx f1, k1_13; cx f1, k1_14; cx f1, k1_15; cx f1, k1_16; cx f1, k2_0; cx f1, k2_2; cx f1, k2_5; cx f1, k2_8; cx f1, k2_9; cx f1, len1;
  cx f0, f1; logical_and n11, f0, f1; cx f0, f1;
  cx inside, f0; logical_and n12, inside, f0; cx inside, f0;
  // The bits of n within the piece go to the top of v.
 ccx len0, n9, v9; ccx len0, n8, v8; ccx len0, n7, v7; ccx len0, n6, v6; ccx len0, n5, v5; ccx len0, n4, v4; ccx len0, n3, v3; ccx len0, n2, v2; ccx len0, n1, v1; ccx len0, n0, v0;
 ccx len1, n10, v9; ccx len1, n9, v8; ccx len1, n8, v7; ccx len1, n7, v6; ccx len1, n6, v5; ccx len1, n5, v4; ccx len1, n4, v3; ccx len1, n3, v2; ccx len1, n2, v1; ccx len1, n1, v0;
  x v9;
}

// U_add: |a>|b> -> |a>|a + b mod 2^6>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_6 a0, a1, a2, a3, a4, a5, b0, b1, b2, b3, b4, b5, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  cx a4, b5; cx a5, b5;
  unmajority a3, b4, a4;
  unmajority a2, b3, a3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_add: |a>|b> -> |a>|a + b mod 2^7>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_7 a0, a1, a2, a3, a4, a5, a6, b0, b1, b2, b3, b4, b5, b6, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  cx a5, b6; cx a6, b6;
  unmajority a4, b5, a5;
  unmajority a3, b4, a4;
  unmajority a2, b3, a3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_add: |a>|b> -> |a>|a + b mod 2^8>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_8 a0, a1, a2, a3, a4, a5, a6, a7, b0, b1, b2, b3, b4, b5, b6, b7, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  cx a6, b7; cx a7, b7;
  unmajority a5, b6, a6;
  unmajority a4, b5, a5;
  unmajority a3, b4, a4;
  unmajority a2, b3, a3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_add: |a>|b> -> |a>|a + b mod 2^9>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_9 a0, a1, a2, a3, a4, a5, a6, a7, a8, b0, b1, b2, b3, b4, b5, b6, b7, b8, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  majority a6, b7, a7;
  cx a7, b8; cx a8, b8;
  unmajority a6, b7, a7;
  unmajority a5, b6, a6;
  unmajority a4, b5, a5;
  unmajority a3, b4, a4;
  unmajority a2, b3, a3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_add: |a>|b> -> |a>|a + b mod 2^10>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_10 a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  majority a6, b7, a7;
  majority a7, b8, a8;
  cx a8, b9; cx a9, b9;
  unmajority a7, b8, a8;
  unmajority a6, b7, a7;
  unmajority a5, b6, a6;
  unmajority a4, b5, a5;
  unmajority a3, b4, a4;
  unmajority a2, b3, a3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_add: |a>|b> -> |a>|a + b mod 2^11>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_11
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  majority a6, b7, a7;
  majority a7, b8, a8;
  majority a8, b9, a9;
  cx a9, b10; cx a10, b10;
  unmajority a8, b9, a9;
  unmajority a7, b8, a8;
  unmajority a6, b7, a7;
  unmajority a5, b6, a6;
  unmajority a4, b5, a5;
  unmajority a3, b4, a4;
  unmajority a2, b3, a3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_add: |a>|b> -> |a>|a + b mod 2^12>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_12
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  majority a6, b7, a7;
  majority a7, b8, a8;
  majority a8, b9, a9;
  majority a9, b10, a10;
  cx a10, b11; cx a11, b11;
  unmajority a9, b10, a10;
  unmajority a8, b9, a9;
  unmajority a7, b8, a8;
  unmajority a6, b7, a7;
  unmajority a5, b6, a6;
  unmajority a4, b5, a5;
  unmajority a3, b4, a4;
  unmajority a2, b3, a3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_add: |a>|b> -> |a>|a + b mod 2^13>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_13
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12,
    c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  majority a6, b7, a7;
  majority a7, b8, a8;
  majority a8, b9, a9;
  majority a9, b10, a10;
  majority a10, b11, a11;
  cx a11, b12; cx a12, b12;
  unmajority a10, b11, a11;
  unmajority a9, b10, a10;
  unmajority a8, b9, a9;
  unmajority a7, b8, a8;
  unmajority a6, b7, a7;
  unmajority a5, b6, a6;
  unmajority a4, b5, a5;
  unmajority a3, b4, a4;
  unmajority a2, b3, a3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_add: |a>|b> -> |a>|a + b mod 2^14>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_14
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13,
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  majority a6, b7, a7;
  majority a7, b8, a8;
  majority a8, b9, a9;
  majority a9, b10, a10;
  majority a10, b11, a11;
  majority a11, b12, a12;
  cx a12, b13; cx a13, b13;
  unmajority a11, b12, a12;
  unmajority a10, b11, a11;
  unmajority a9, b10, a10;
  unmajority a8, b9, a9;
  unmajority a7, b8, a8;
  unmajority a6, b7, a7;
  unmajority a5, b6, a6;
  unmajority a4, b5, a5;
  unmajority a3, b4, a4;
  unmajority a2, b3, a3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_mul: |a>|b>|0> -> |a>|b>|a b / 2^9 mod 2^17>, in two's complement. Off by less than 9; an overflow wraps.
// It starts from (a0 - 1) b. Each later bit of a adds or subtracts a shifted b: inverting the sum around an adder
// reverses it. The sign's copies and the carry start and end at 0.
gate multiply_9_by_14_to_17_drop_9
    a0, a1, a2, a3, a4, a5, a6, a7, a8, b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, m15, m16, e0, e1, c0 {
  cx b13, e0; cx b13, e1;
  ccx a0, b9, m0;
  ccx a0, b10, m1;
  ccx a0, b11, m2;
  ccx a0, b12, m3;
  ccx a0, b13, m4;
  cx m4, m5;
  inv @ add_6 b9, b10, b11, b12, b13, e0, m0, m1, m2, m3, m4, m5, c0;
  cx m5, m6;
  cx a1, m0; cx a1, m1; cx a1, m2; cx a1, m3; cx a1, m4; cx a1, m5; cx a1, m6;
  inv @ add_7 b9, b10, b11, b12, b13, e0, e1, m0, m1, m2, m3, m4, m5, m6, c0;
  cx a1, m0; cx a1, m1; cx a1, m2; cx a1, m3; cx a1, m4; cx a1, m5; cx a1, m6;
  cx m6, m7;
  cx a2, m0; cx a2, m1; cx a2, m2; cx a2, m3; cx a2, m4; cx a2, m5; cx a2, m6; cx a2, m7;
  inv @ add_8 b8, b9, b10, b11, b12, b13, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, c0;
  cx a2, m0; cx a2, m1; cx a2, m2; cx a2, m3; cx a2, m4; cx a2, m5; cx a2, m6; cx a2, m7;
  cx m7, m8;
  cx a3, m0; cx a3, m1; cx a3, m2; cx a3, m3; cx a3, m4; cx a3, m5; cx a3, m6; cx a3, m7; cx a3, m8;
  inv @ add_9 b7, b8, b9, b10, b11, b12, b13, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, c0;
  cx a3, m0; cx a3, m1; cx a3, m2; cx a3, m3; cx a3, m4; cx a3, m5; cx a3, m6; cx a3, m7; cx a3, m8;
  cx m8, m9;
  cx a4, m0; cx a4, m1; cx a4, m2; cx a4, m3; cx a4, m4; cx a4, m5; cx a4, m6; cx a4, m7; cx a4, m8; cx a4, m9;
  inv @ add_10
    b6, b7, b8, b9, b10, b11, b12, b13, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, c0;
  cx a4, m0; cx a4, m1; cx a4, m2; cx a4, m3; cx a4, m4; cx a4, m5; cx a4, m6; cx a4, m7; cx a4, m8; cx a4, m9;
  cx m9, m10;
  cx a5, m0; cx a5, m1; cx a5, m2; cx a5, m3; cx a5, m4; cx a5, m5; cx a5, m6; cx a5, m7; cx a5, m8; cx a5, m9; cx a5, m10;
  inv @ add_11
    b5, b6, b7, b8, b9, b10, b11, b12, b13, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, c0;
  cx a5, m0; cx a5, m1; cx a5, m2; cx a5, m3; cx a5, m4; cx a5, m5; cx a5, m6; cx a5, m7; cx a5, m8; cx a5, m9; cx a5, m10;
  cx m10, m11;
  cx a6, m0; cx a6, m1; cx a6, m2; cx a6, m3; cx a6, m4; cx a6, m5; cx a6, m6; cx a6, m7; cx a6, m8; cx a6, m9; cx a6, m10; cx a6, m11;
  inv @ add_12
    b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, c0;
  cx a6, m0; cx a6, m1; cx a6, m2; cx a6, m3; cx a6, m4; cx a6, m5; cx a6, m6; cx a6, m7; cx a6, m8; cx a6, m9; cx a6, m10; cx a6, m11;
  cx m11, m12;
  cx a7, m0; cx a7, m1; cx a7, m2; cx a7, m3; cx a7, m4; cx a7, m5; cx a7, m6; cx a7, m7; cx a7, m8; cx a7, m9; cx a7, m10; cx a7, m11; cx a7, m12;
  inv @ add_13
    b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12,
    c0;
  cx a7, m0; cx a7, m1; cx a7, m2; cx a7, m3; cx a7, m4; cx a7, m5; cx a7, m6; cx a7, m7; cx a7, m8; cx a7, m9; cx a7, m10; cx a7, m11; cx a7, m12;
  cx m12, m13;
  cx a8, m0; cx a8, m1; cx a8, m2; cx a8, m3; cx a8, m4; cx a8, m5; cx a8, m6; cx a8, m7; cx a8, m8; cx a8, m9; cx a8, m10; cx a8, m11; cx a8, m12; cx a8, m13;
  add_14
    b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, e0, e1,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, c0;
  cx a8, m0; cx a8, m1; cx a8, m2; cx a8, m3; cx a8, m4; cx a8, m5; cx a8, m6; cx a8, m7; cx a8, m8; cx a8, m9; cx a8, m10; cx a8, m11; cx a8, m12; cx a8, m13;
  cx m13, m14; cx m13, m15; cx m13, m16;
  cx b13, e0; cx b13, e1;
}

// U_add: |a>|b> -> |a>|a + b mod 2^17>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_17
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14, a15, a16,
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  majority a6, b7, a7;
  majority a7, b8, a8;
  majority a8, b9, a9;
  majority a9, b10, a10;
  majority a10, b11, a11;
  majority a11, b12, a12;
  majority a12, b13, a13;
  majority a13, b14, a14;
  majority a14, b15, a15;
  cx a15, b16; cx a16, b16;
  unmajority a14, b15, a15;
  unmajority a13, b14, a14;
  unmajority a12, b13, a13;
  unmajority a11, b12, a12;
  unmajority a10, b11, a11;
  unmajority a9, b10, a10;
  unmajority a8, b9, a9;
  unmajority a7, b8, a8;
  unmajority a6, b7, a7;
  unmajority a5, b6, a6;
  unmajority a4, b5, a5;
  unmajority a3, b4, a4;
  unmajority a2, b3, a3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_add: |a>|b> -> |a>|a + b mod 2^15>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_15
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14,
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  majority a6, b7, a7;
  majority a7, b8, a8;
  majority a8, b9, a9;
  majority a9, b10, a10;
  majority a10, b11, a11;
  majority a11, b12, a12;
  majority a12, b13, a13;
  cx a13, b14; cx a14, b14;
  unmajority a12, b13, a13;
  unmajority a11, b12, a12;
  unmajority a10, b11, a11;
  unmajority a9, b10, a10;
  unmajority a8, b9, a9;
  unmajority a7, b8, a8;
  unmajority a6, b7, a7;
  unmajority a5, b6, a6;
  unmajority a4, b5, a5;
  unmajority a3, b4, a4;
  unmajority a2, b3, a3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_add: |a>|b> -> |a>|a + b mod 2^16>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_16
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14, a15,
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  majority a6, b7, a7;
  majority a7, b8, a8;
  majority a8, b9, a9;
  majority a9, b10, a10;
  majority a10, b11, a11;
  majority a11, b12, a12;
  majority a12, b13, a13;
  majority a13, b14, a14;
  cx a14, b15; cx a15, b15;
  unmajority a13, b14, a14;
  unmajority a12, b13, a13;
  unmajority a11, b12, a12;
  unmajority a10, b11, a11;
  unmajority a9, b10, a10;
  unmajority a8, b9, a9;
  unmajority a7, b8, a8;
  unmajority a6, b7, a7;
  unmajority a5, b6, a6;
  unmajority a4, b5, a5;
  unmajority a3, b4, a4;
  unmajority a2, b3, a3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_mul: |a>|b>|0> -> |a>|b>|a b / 2^10 mod 2^18>, in two's complement. Off by less than 10; an overflow wraps.
// It starts from (a0 - 1) b. Each later bit of a adds or subtracts a shifted b: inverting the sum around an adder
// reverses it. The sign's copies and the carry start and end at 0.
gate multiply_10_by_17_to_18_drop_10
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9,
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, m15, m16, m17, e0, e1, c0 {
  cx b16, e0; cx b16, e1;
  ccx a0, b10, m0;
  ccx a0, b11, m1;
  ccx a0, b12, m2;
  ccx a0, b13, m3;
  ccx a0, b14, m4;
  ccx a0, b15, m5;
  ccx a0, b16, m6;
  cx m6, m7;
  inv @ add_8 b10, b11, b12, b13, b14, b15, b16, e0, m0, m1, m2, m3, m4, m5, m6, m7, c0;
  cx m7, m8;
  cx a1, m0; cx a1, m1; cx a1, m2; cx a1, m3; cx a1, m4; cx a1, m5; cx a1, m6; cx a1, m7; cx a1, m8;
  inv @ add_9 b10, b11, b12, b13, b14, b15, b16, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, c0;
  cx a1, m0; cx a1, m1; cx a1, m2; cx a1, m3; cx a1, m4; cx a1, m5; cx a1, m6; cx a1, m7; cx a1, m8;
  cx m8, m9;
  cx a2, m0; cx a2, m1; cx a2, m2; cx a2, m3; cx a2, m4; cx a2, m5; cx a2, m6; cx a2, m7; cx a2, m8; cx a2, m9;
  inv @ add_10
    b9, b10, b11, b12, b13, b14, b15, b16, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, c0;
  cx a2, m0; cx a2, m1; cx a2, m2; cx a2, m3; cx a2, m4; cx a2, m5; cx a2, m6; cx a2, m7; cx a2, m8; cx a2, m9;
  cx m9, m10;
  cx a3, m0; cx a3, m1; cx a3, m2; cx a3, m3; cx a3, m4; cx a3, m5; cx a3, m6; cx a3, m7; cx a3, m8; cx a3, m9; cx a3, m10;
  inv @ add_11
    b8, b9, b10, b11, b12, b13, b14, b15, b16, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, c0;
  cx a3, m0; cx a3, m1; cx a3, m2; cx a3, m3; cx a3, m4; cx a3, m5; cx a3, m6; cx a3, m7; cx a3, m8; cx a3, m9; cx a3, m10;
  cx m10, m11;
  cx a4, m0; cx a4, m1; cx a4, m2; cx a4, m3; cx a4, m4; cx a4, m5; cx a4, m6; cx a4, m7; cx a4, m8; cx a4, m9; cx a4, m10; cx a4, m11;
  inv @ add_12
    b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, c0;
  cx a4, m0; cx a4, m1; cx a4, m2; cx a4, m3; cx a4, m4; cx a4, m5; cx a4, m6; cx a4, m7; cx a4, m8; cx a4, m9; cx a4, m10; cx a4, m11;
  cx m11, m12;
  cx a5, m0; cx a5, m1; cx a5, m2; cx a5, m3; cx a5, m4; cx a5, m5; cx a5, m6; cx a5, m7; cx a5, m8; cx a5, m9; cx a5, m10; cx a5, m11; cx a5, m12;
  inv @ add_13
    b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, e0, e1,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, c0;
  cx a5, m0; cx a5, m1; cx a5, m2; cx a5, m3; cx a5, m4; cx a5, m5; cx a5, m6; cx a5, m7; cx a5, m8; cx a5, m9; cx a5, m10; cx a5, m11; cx a5, m12;
  cx m12, m13;
  cx a6, m0; cx a6, m1; cx a6, m2; cx a6, m3; cx a6, m4; cx a6, m5; cx a6, m6; cx a6, m7; cx a6, m8; cx a6, m9; cx a6, m10; cx a6, m11; cx a6, m12; cx a6, m13;
  inv @ add_14
    b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, e0, e1,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, c0;
  cx a6, m0; cx a6, m1; cx a6, m2; cx a6, m3; cx a6, m4; cx a6, m5; cx a6, m6; cx a6, m7; cx a6, m8; cx a6, m9; cx a6, m10; cx a6, m11; cx a6, m12; cx a6, m13;
  cx m13, m14;
  cx a7, m0; cx a7, m1; cx a7, m2; cx a7, m3; cx a7, m4; cx a7, m5; cx a7, m6; cx a7, m7; cx a7, m8; cx a7, m9; cx a7, m10; cx a7, m11; cx a7, m12; cx a7, m13; cx a7, m14;
  inv @ add_15
    b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, e0, e1,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, c0;
  cx a7, m0; cx a7, m1; cx a7, m2; cx a7, m3; cx a7, m4; cx a7, m5; cx a7, m6; cx a7, m7; cx a7, m8; cx a7, m9; cx a7, m10; cx a7, m11; cx a7, m12; cx a7, m13; cx a7, m14;
  cx m14, m15;
  cx a8, m0; cx a8, m1; cx a8, m2; cx a8, m3; cx a8, m4; cx a8, m5; cx a8, m6; cx a8, m7; cx a8, m8; cx a8, m9; cx a8, m10; cx a8, m11; cx a8, m12; cx a8, m13; cx a8, m14; cx a8, m15;
  inv @ add_16
    b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, e0, e1,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, m15, c0;
  cx a8, m0; cx a8, m1; cx a8, m2; cx a8, m3; cx a8, m4; cx a8, m5; cx a8, m6; cx a8, m7; cx a8, m8; cx a8, m9; cx a8, m10; cx a8, m11; cx a8, m12; cx a8, m13; cx a8, m14; cx a8, m15;
  cx m15, m16;
  cx a9, m0; cx a9, m1; cx a9, m2; cx a9, m3; cx a9, m4; cx a9, m5; cx a9, m6; cx a9, m7; cx a9, m8; cx a9, m9; cx a9, m10; cx a9, m11; cx a9, m12; cx a9, m13; cx a9, m14; cx a9, m15; cx a9, m16;
  add_17
    b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, e0, e1,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, m15, m16, c0;
  cx a9, m0; cx a9, m1; cx a9, m2; cx a9, m3; cx a9, m4; cx a9, m5; cx a9, m6; cx a9, m7; cx a9, m8; cx a9, m9; cx a9, m10; cx a9, m11; cx a9, m12; cx a9, m13; cx a9, m14; cx a9, m15; cx a9, m16;
  cx m16, m17;
  cx b16, e0; cx b16, e1;
}

// |inside>|n>|0> -> |inside>|n>|inside * (k0 + v (k1 + ...))>: the polynomial of degree 2 on n's piece, by Horner's rule.
// The multipliers lose less than 15 in all. The other qubits start and end at 0.
gate normal_cdf_polynomial
    inside, n0, n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14,
    r0, r1, r2, r3, r4, r5, r6, r7, r8, r9, r10, r11, r12, r13, r14, r15, r16, r17,
    v0, v1, v2, v3, v4, v5, v6, v7, v8, v9,
    k0_0, k0_1, k0_2, k0_3, k0_4, k0_5, k0_6, k0_7, k0_8, k0_9, k0_10, k0_11, k0_12, k0_13, k0_14, k0_15, k0_16,
    k0_17,
    k1_0, k1_1, k1_2, k1_3, k1_4, k1_5, k1_6, k1_7, k1_8, k1_9, k1_10, k1_11, k1_12, k1_13, k1_14, k1_15, k1_16,
    k2_0, k2_1, k2_2, k2_3, k2_4, k2_5, k2_6, k2_7, k2_8, k2_9, k2_10, k2_11, k2_12, k2_13, len0, len1,
    m1_0, m1_1, m1_2, m1_3, m1_4, m1_5, m1_6, m1_7, m1_8, m1_9, m1_10, m1_11, m1_12, m1_13, m1_14, m1_15, m1_16,
    q0, q1, q2 {
  normal_cdf_lookup
    inside, n0, n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14,
    v0, v1, v2, v3, v4, v5, v6, v7, v8, v9,
    k0_0, k0_1, k0_2, k0_3, k0_4, k0_5, k0_6, k0_7, k0_8, k0_9, k0_10, k0_11, k0_12, k0_13, k0_14, k0_15, k0_16,
    k0_17,
    k1_0, k1_1, k1_2, k1_3, k1_4, k1_5, k1_6, k1_7, k1_8, k1_9, k1_10, k1_11, k1_12, k1_13, k1_14, k1_15, k1_16,
    k2_0, k2_1, k2_2, k2_3, k2_4, k2_5, k2_6, k2_7, k2_8, k2_9, k2_10, k2_11, k2_12, k2_13, len0, len1,
    q0, q1, q2;
  multiply_9_by_14_to_17_drop_9
    v1, v2, v3, v4, v5, v6, v7, v8, v9,
    k2_0, k2_1, k2_2, k2_3, k2_4, k2_5, k2_6, k2_7, k2_8, k2_9, k2_10, k2_11, k2_12, k2_13,
    m1_0, m1_1, m1_2, m1_3, m1_4, m1_5, m1_6, m1_7, m1_8, m1_9, m1_10, m1_11, m1_12, m1_13, m1_14, m1_15, m1_16,
    q0, q1, q2;
  add_17
    m1_0, m1_1, m1_2, m1_3, m1_4, m1_5, m1_6, m1_7, m1_8, m1_9, m1_10, m1_11, m1_12, m1_13, m1_14, m1_15, m1_16,
    k1_0, k1_1, k1_2, k1_3, k1_4, k1_5, k1_6, k1_7, k1_8, k1_9, k1_10, k1_11, k1_12, k1_13, k1_14, k1_15, k1_16,
    q0;
  multiply_10_by_17_to_18_drop_10
    v0, v1, v2, v3, v4, v5, v6, v7, v8, v9,
    k1_0, k1_1, k1_2, k1_3, k1_4, k1_5, k1_6, k1_7, k1_8, k1_9, k1_10, k1_11, k1_12, k1_13, k1_14, k1_15, k1_16,
    r0, r1, r2, r3, r4, r5, r6, r7, r8, r9, r10, r11, r12, r13, r14, r15, r16, r17, q0, q1, q2;
  add_18
    k0_0, k0_1, k0_2, k0_3, k0_4, k0_5, k0_6, k0_7, k0_8, k0_9, k0_10, k0_11, k0_12, k0_13, k0_14, k0_15, k0_16,
    k0_17,
    r0, r1, r2, r3, r4, r5, r6, r7, r8, r9, r10, r11, r12, r13, r14, r15, r16, r17, q0;
  inv @ add_17
    m1_0, m1_1, m1_2, m1_3, m1_4, m1_5, m1_6, m1_7, m1_8, m1_9, m1_10, m1_11, m1_12, m1_13, m1_14, m1_15, m1_16,
    k1_0, k1_1, k1_2, k1_3, k1_4, k1_5, k1_6, k1_7, k1_8, k1_9, k1_10, k1_11, k1_12, k1_13, k1_14, k1_15, k1_16,
    q0;
  inv @ multiply_9_by_14_to_17_drop_9
    v1, v2, v3, v4, v5, v6, v7, v8, v9,
    k2_0, k2_1, k2_2, k2_3, k2_4, k2_5, k2_6, k2_7, k2_8, k2_9, k2_10, k2_11, k2_12, k2_13,
    m1_0, m1_1, m1_2, m1_3, m1_4, m1_5, m1_6, m1_7, m1_8, m1_9, m1_10, m1_11, m1_12, m1_13, m1_14, m1_15, m1_16,
    q0, q1, q2;
  inv @ normal_cdf_lookup
    inside, n0, n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14,
    v0, v1, v2, v3, v4, v5, v6, v7, v8, v9,
    k0_0, k0_1, k0_2, k0_3, k0_4, k0_5, k0_6, k0_7, k0_8, k0_9, k0_10, k0_11, k0_12, k0_13, k0_14, k0_15, k0_16,
    k0_17,
    k1_0, k1_1, k1_2, k1_3, k1_4, k1_5, k1_6, k1_7, k1_8, k1_9, k1_10, k1_11, k1_12, k1_13, k1_14, k1_15, k1_16,
    k2_0, k2_1, k2_2, k2_3, k2_4, k2_5, k2_6, k2_7, k2_8, k2_9, k2_10, k2_11, k2_12, k2_13, len0, len1,
    q0, q1, q2;
}

// U_Phi: |k>|0> -> |k>|j>, where t = (k + 1/2) / 2^11, with k in two's complement, and p = j / (2^18 - 1).
// |p - Phi(t)| <= 0.00019 + 0.0009765625 sqrt(Phi(t) (1 - Phi(t))) for every k.
// Beyond |t| = 3.5625, p is exactly 0 or 1; it cannot overflow.
// The other qubits start and end at 0.
gate normal_cdf
    n0, n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14, n15,
    r0, r1, r2, r3, r4, r5, r6, r7, r8, r9, r10, r11, r12, r13, r14, r15, r16, r17, inside,
    q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, q16, q17, q18, q19, q20, q21, q22, q23,
    q24, q25, q26, q27, q28, q29, q30, q31, q32, q33, q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45,
    q46, q47, q48, q49, q50, q51, q52, q53, q54, q55, q56, q57, q58, q59, q60, q61, q62, q63, q64, q65, q66, q67,
    q68, q69, q70, q71, q72, q73, q74, q75, q76, q77, q78, q79, q80 {
  // Fold: inverting every bit of the input inverts every bit of the output.
  cx n15, n0; cx n15, n1; cx n15, n2; cx n15, n3; cx n15, n4; cx n15, n5; cx n15, n6; cx n15, n7; cx n15, n8; cx n15, n9; cx n15, n10; cx n15, n11; cx n15, n12; cx n15, n13; cx n15, n14;
  // Is it within the cut-off?
  x q3;
  x q4;
  x q5;
  compare_9
    q0, q1, q2, q3, q4, q5, q6, q7, q8, n7, n8, n9, n10, n11, n12, n13, n14, q9, inside, q10;
  x q3;
  x q4;
  x q5;
  normal_cdf_polynomial
    inside, n0, n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14,
    r0, r1, r2, r3, r4, r5, r6, r7, r8, r9, r10, r11, r12, r13, r14, r15, r16, r17,
    q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, q16, q17, q18, q19, q20, q21, q22, q23,
    q24, q25, q26, q27, q28, q29, q30, q31, q32, q33, q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45,
    q46, q47, q48, q49, q50, q51, q52, q53, q54, q55, q56, q57, q58, q59, q60, q61, q62, q63, q64, q65, q66, q67,
    q68, q69, q70, q71, q72, q73, q74, q75, q76, q77, q78, q79, q80;
  x q3;
  x q4;
  x q5;
  compare_9
    q0, q1, q2, q3, q4, q5, q6, q7, q8, n7, n8, n9, n10, n11, n12, n13, n14, q9, inside, q10;
  x q3;
  x q4;
  x q5;
  // Unfold.
  cx n15, n0; cx n15, n1; cx n15, n2; cx n15, n3; cx n15, n4; cx n15, n5; cx n15, n6; cx n15, n7; cx n15, n8; cx n15, n9; cx n15, n10; cx n15, n11; cx n15, n12; cx n15, n13; cx n15, n14;
  x n15; cx n15, r0; cx n15, r1; cx n15, r2; cx n15, r3; cx n15, r4; cx n15, r5; cx n15, r6; cx n15, r7; cx n15, r8; cx n15, r9; cx n15, r10; cx n15, r11; cx n15, r12; cx n15, r13; cx n15, r14; cx n15, r15; cx n15, r16; cx n15, r17; x n15;
}

// U_comp: |a>|b>|r> -> |a>|b>|r XOR [a >= b]>, for 16-bit two's complement numbers. Exact; it cannot overflow.
// With both signs inverted they are unsigned, and NOT a + b carries exactly when a < b. The carry starts and ends at 0.
gate compare_16
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14, a15,
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, at_least, c0 {
  x a0; x a1; x a2; x a3; x a4; x a5; x a6; x a7; x a8; x a9; x a10; x a11; x a12; x a13; x a14; x b15;
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  majority a3, b4, a4;
  majority a4, b5, a5;
  majority a5, b6, a6;
  majority a6, b7, a7;
  majority a7, b8, a8;
  majority a8, b9, a9;
  majority a9, b10, a10;
  majority a10, b11, a11;
  majority a11, b12, a12;
  majority a12, b13, a13;
  majority a13, b14, a14;
  majority a14, b15, a15;
  cx a15, at_least; x at_least;
  inv @ majority a14, b15, a15;
  inv @ majority a13, b14, a14;
  inv @ majority a12, b13, a13;
  inv @ majority a11, b12, a12;
  inv @ majority a10, b11, a11;
  inv @ majority a9, b10, a10;
  inv @ majority a8, b9, a9;
  inv @ majority a7, b8, a8;
  inv @ majority a6, b7, a7;
  inv @ majority a5, b6, a6;
  inv @ majority a4, b5, a5;
  inv @ majority a3, b4, a4;
  inv @ majority a2, b3, a3;
  inv @ majority a1, b2, a2;
  inv @ majority c0, b1, a1;
  logical_and a0, b0, c0;
  x a0; x a1; x a2; x a3; x a4; x a5; x a6; x a7; x a8; x a9; x a10; x a11; x a12; x a13; x a14; x b15;
}

// If `inside`, finds which of 13 pieces holds n, by its top bits, and writes the piece's coefficients k (the constant
// first), its length, and v = (n - start) / length - 1/2, cut to 12 bits. The caller undoes it.
gate arccos_sqrt_lookup
    inside, n0, n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14, n15, n16,
    v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11,
    k0_0, k0_1, k0_2, k0_3, k0_4, k0_5, k0_6, k0_7, k0_8, k0_9, k0_10, k0_11, k0_12, k0_13,
    k1_0, k1_1, k1_2, k1_3, k1_4, k1_5, k1_6, k1_7, k1_8, k1_9, k1_10, k1_11, k1_12,
    k2_0, k2_1, k2_2, k2_3, k2_4, k2_5, k2_6, k2_7, k2_8,
    len0, len1, len2, len3, len4, len5, len6, len7, len8, len9, len10, len11,
    f0, f1, f2, f3, f4, f5, f6, f7, f8, f9, f10, f11 {
  cx inside, f0; logical_and n16, inside, f0;
  cx f0, f1; logical_and n15, f0, f1;
  cx f1, f2; logical_and n14, f1, f2;
  cx f2, f3; logical_and n13, f2, f3;
  cx f3, f4; logical_and n12, f3, f4;
  cx f4, f5; logical_and n11, f4, f5;
  cx f5, f6; logical_and n10, f5, f6;
  cx f6, f7; logical_and n9, f6, f7;
  cx f7, f8; logical_and n8, f7, f8;
  cx f8, f9; logical_and n7, f8, f9;
  cx f9, f10; logical_and n6, f9, f10;
  cx f10, f11; logical_and n5, f10, f11;
  // From 0, length 2^5: 81, 87, -44
  cx f11, k0_0; cx f11, k0_4; cx f11, k0_6; cx f11, k1_0; cx f11, k1_1; cx f11, k1_2; cx f11, k1_4; cx f11, k1_6; cx f11, k2_2; cx f11, k2_4; cx f11, k2_6; cx f11, k2_7; cx f11, k2_8; cx f11, len0;
  cx f10, f11;
  // From 32, length 2^5: 141, 47, -8
  cx f11, k0_0; cx f11, k0_2; cx f11, k0_3; cx f11, k0_7; cx f11, k1_0; cx f11, k1_1; cx f11, k1_2; cx f11, k1_3; cx f11, k1_5; cx f11, k2_3; cx f11, k2_4; cx f11, k2_5; cx f11, k2_6; cx f11, k2_7; cx f11, k2_8; cx f11, len0;
  cx f10, f11; logical_and n5, f10, f11; cx f10, f11;
  cx f9, f10;
  // From 64, length 2^6: 200, 67, -12
  cx f10, k0_3; cx f10, k0_6; cx f10, k0_7; cx f10, k1_0; cx f10, k1_1; cx f10, k1_6; cx f10, k2_2; cx f10, k2_4; cx f10, k2_5; cx f10, k2_6; cx f10, k2_7; cx f10, k2_8; cx f10, len1;
  cx f9, f10; logical_and n6, f9, f10; cx f9, f10;
  cx f8, f9;
  // From 128, length 2^7: 282, 95, -16
  cx f9, k0_1; cx f9, k0_3; cx f9, k0_4; cx f9, k0_8; cx f9, k1_0; cx f9, k1_1; cx f9, k1_2; cx f9, k1_3; cx f9, k1_4; cx f9, k1_6; cx f9, k2_4; cx f9, k2_5; cx f9, k2_6; cx f9, k2_7; cx f9, k2_8; cx f9, len2;
  cx f8, f9; logical_and n7, f8, f9; cx f8, f9;
  cx f7, f8;
  // From 256, length 2^8: 399, 135, -23
  cx f8, k0_0; cx f8, k0_1; cx f8, k0_2; cx f8, k0_3; cx f8, k0_7; cx f8, k0_8; cx f8, k1_0; cx f8, k1_1; cx f8, k1_2; cx f8, k1_7; cx f8, k2_0; cx f8, k2_3; cx f8, k2_5; cx f8, k2_6; cx f8, k2_7; cx f8, k2_8; cx f8, len3;
  cx f7, f8; logical_and n8, f7, f8; cx f7, f8;
  cx f6, f7;
  // From 512, length 2^9: 565, 190, -32
  cx f7, k0_0; cx f7, k0_2; cx f7, k0_4; cx f7, k0_5; cx f7, k0_9; cx f7, k1_1; cx f7, k1_2; cx f7, k1_3; cx f7, k1_4; cx f7, k1_5; cx f7, k1_7; cx f7, k2_5; cx f7, k2_6; cx f7, k2_7; cx f7, k2_8; cx f7, len4;
  cx f6, f7; logical_and n9, f6, f7; cx f6, f7;
  cx f5, f6;
  // From 1024, length 2^10: 799, 270, -46
  cx f6, k0_0; cx f6, k0_1; cx f6, k0_2; cx f6, k0_3; cx f6, k0_4; cx f6, k0_8; cx f6, k0_9; cx f6, k1_1; cx f6, k1_2; cx f6, k1_3; cx f6, k1_8; cx f6, k2_1; cx f6, k2_4; cx f6, k2_6; cx f6, k2_7; cx f6, k2_8; cx f6, len5;
  cx f5, f6; logical_and n10, f5, f6; cx f5, f6;
  cx f4, f5;
  // From 2048, length 2^11: 1131, 383, -65
  cx f5, k0_0; cx f5, k0_1; cx f5, k0_3; cx f5, k0_5; cx f5, k0_6; cx f5, k0_10; cx f5, k1_0; cx f5, k1_1; cx f5, k1_2; cx f5, k1_3; cx f5, k1_4; cx f5, k1_5; cx f5, k1_6; cx f5, k1_8; cx f5, k2_0; cx f5, k2_1; cx f5, k2_2; cx f5, k2_3; cx f5, k2_4; cx f5, k2_5; cx f5, k2_7; cx f5, k2_8; cx f5, len6;
  cx f4, f5; logical_and n11, f4, f5; cx f4, f5;
  cx f3, f4;
  // From 4096, length 2^12: 1603, 544, -91
  cx f4, k0_0; cx f4, k0_1; cx f4, k0_6; cx f4, k0_9; cx f4, k0_10; cx f4, k1_5; cx f4, k1_9; cx f4, k2_0; cx f4, k2_2; cx f4, k2_5; cx f4, k2_7; cx f4, k2_8; cx f4, len7;
  cx f3, f4; logical_and n12, f3, f4; cx f3, f4;
  cx f2, f3;
  // From 8192, length 2^13: 2276, 779, -127
  cx f3, k0_2; cx f3, k0_5; cx f3, k0_6; cx f3, k0_7; cx f3, k0_11; cx f3, k1_0; cx f3, k1_1; cx f3, k1_3; cx f3, k1_8; cx f3, k1_9; cx f3, k2_0; cx f3, k2_7; cx f3, k2_8; cx f3, len8;
  cx f2, f3; logical_and n13, f2, f3; cx f2, f3;
  cx f1, f2;
  // From 16384, length 2^14: 3246, 1130, -174
  cx f2, k0_1; cx f2, k0_2; cx f2, k0_3; cx f2, k0_5; cx f2, k0_7; cx f2, k0_10; cx f2, k0_11; cx f2, k1_1; cx f2, k1_3; cx f2, k1_5; cx f2, k1_6; cx f2, k1_10; cx f2, k2_1; cx f2, k2_4; cx f2, k2_6; cx f2, k2_8; cx f2, len9;
  cx f1, f2; logical_and n14, f1, f2; cx f1, f2;
  cx f0, f1;
  // From 32768, length 2^15: 4671, 1687, -223
  cx f1, k0_0; cx f1, k0_1; cx f1, k0_2; cx f1, k0_3; cx f1, k0_4; cx f1, k0_5; cx f1, k0_9; cx f1, k0_12; cx f1, k1_0; cx f1, k1_1; cx f1, k1_2; cx f1, k1_4; cx f1, k1_7; cx f1, k1_9; cx f1, k1_10; cx f1, k2_0; cx f1, k2_5; cx f1, k2_8; cx f1, len10;
  cx f0, f1; logical_and n15, f0, f1; cx f0, f1;
  cx inside, f0;
  // From 65536, length 2^16: 6874, 2721, -190
  cx f0, k0_1; cx f0, k0_3; cx f0, k0_4; cx f0, k0_6; cx f0, k0_7; cx f0, k0_9; cx f0, k0_11; cx f0, k0_12; cx f0, k1_0; cx f0, k1_5; cx f0, k1_7; cx f0, k1_9; cx f0, k1_11; cx f0, k2_1; cx f0, k2_6; cx f0, k2_8; cx f0, len11;
  cx inside, f0; logical_and n16, inside, f0; cx inside, f0;
  // The bits of n within the piece go to the top of v.
 ccx len0, n4, v11; ccx len0, n3, v10; ccx len0, n2, v9; ccx len0, n1, v8; ccx len0, n0, v7;
 ccx len1, n5, v11; ccx len1, n4, v10; ccx len1, n3, v9; ccx len1, n2, v8; ccx len1, n1, v7; ccx len1, n0, v6;
 ccx len2, n6, v11; ccx len2, n5, v10; ccx len2, n4, v9; ccx len2, n3, v8; ccx len2, n2, v7; ccx len2, n1, v6; ccx len2, n0, v5;
 ccx len3, n7, v11; ccx len3, n6, v10; ccx len3, n5, v9; ccx len3, n4, v8; ccx len3, n3, v7; ccx len3, n2, v6; ccx len3, n1, v5; ccx len3, n0, v4;
 ccx len4, n8, v11; ccx len4, n7, v10; ccx len4, n6, v9; ccx len4, n5, v8; ccx len4, n4, v7; ccx len4, n3, v6; ccx len4, n2, v5; ccx len4, n1, v4; ccx len4, n0, v3;
 ccx len5, n9, v11; ccx len5, n8, v10; ccx len5, n7, v9; ccx len5, n6, v8; ccx len5, n5, v7; ccx len5, n4, v6; ccx len5, n3, v5; ccx len5, n2, v4; ccx len5, n1, v3; ccx len5, n0, v2;
 ccx len6, n10, v11; ccx len6, n9, v10; ccx len6, n8, v9; ccx len6, n7, v8; ccx len6, n6, v7; ccx len6, n5, v6; ccx len6, n4, v5; ccx len6, n3, v4; ccx len6, n2, v3; ccx len6, n1, v2; ccx len6, n0, v1;
 ccx len7, n11, v11; ccx len7, n10, v10; ccx len7, n9, v9; ccx len7, n8, v8; ccx len7, n7, v7; ccx len7, n6, v6; ccx len7, n5, v5; ccx len7, n4, v4; ccx len7, n3, v3; ccx len7, n2, v2; ccx len7, n1, v1; ccx len7, n0, v0;
 ccx len8, n12, v11; ccx len8, n11, v10; ccx len8, n10, v9; ccx len8, n9, v8; ccx len8, n8, v7; ccx len8, n7, v6; ccx len8, n6, v5; ccx len8, n5, v4; ccx len8, n4, v3; ccx len8, n3, v2; ccx len8, n2, v1; ccx len8, n1, v0;
 ccx len9, n13, v11; ccx len9, n12, v10; ccx len9, n11, v9; ccx len9, n10, v8; ccx len9, n9, v7; ccx len9, n8, v6; ccx len9, n7, v5; ccx len9, n6, v4; ccx len9, n5, v3; ccx len9, n4, v2; ccx len9, n3, v1; ccx len9, n2, v0;
 ccx len10, n14, v11; ccx len10, n13, v10; ccx len10, n12, v9; ccx len10, n11, v8; ccx len10, n10, v7; ccx len10, n9, v6; ccx len10, n8, v5; ccx len10, n7, v4; ccx len10, n6, v3; ccx len10, n5, v2; ccx len10, n4, v1; ccx len10, n3, v0;
 ccx len11, n15, v11; ccx len11, n14, v10; ccx len11, n13, v9; ccx len11, n12, v8; ccx len11, n11, v7; ccx len11, n10, v6; ccx len11, n9, v5; ccx len11, n8, v4; ccx len11, n7, v3; ccx len11, n6, v2; ccx len11, n5, v1; ccx len11, n4, v0;
  x v11;
}

// U_add: |a>|b> -> |a>|a + b mod 2^3>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_3 a0, a1, a2, b0, b1, b2, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  cx a1, b2; cx a2, b2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_add: |a>|b> -> |a>|a + b mod 2^4>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_4 a0, a1, a2, a3, b0, b1, b2, b3, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  cx a2, b3; cx a3, b3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_add: |a>|b> -> |a>|a + b mod 2^5>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_5 a0, a1, a2, a3, a4, b0, b1, b2, b3, b4, c0 {
  logical_and a0, b0, c0;
  majority c0, b1, a1;
  majority a1, b2, a2;
  majority a2, b3, a3;
  cx a3, b4; cx a4, b4;
  unmajority a2, b3, a3;
  unmajority a1, b2, a2;
  unmajority c0, b1, a1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_mul: |a>|b>|0> -> |a>|b>|a b / 2^7 mod 2^13>, in two's complement. Off by less than 7; an overflow wraps.
// It starts from (a0 - 1) b. Each later bit of a adds or subtracts a shifted b: inverting the sum around an adder
// reverses it. The sign's copies and the carry start and end at 0.
gate multiply_7_by_9_to_13_drop_7
    a0, a1, a2, a3, a4, a5, a6, b0, b1, b2, b3, b4, b5, b6, b7, b8,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, e0, e1, c0 {
  cx b8, e0; cx b8, e1;
  ccx a0, b7, m0;
  ccx a0, b8, m1;
  cx m1, m2;
  inv @ add_3 b7, b8, e0, m0, m1, m2, c0;
  cx m2, m3;
  cx a1, m0; cx a1, m1; cx a1, m2; cx a1, m3;
  inv @ add_4 b7, b8, e0, e1, m0, m1, m2, m3, c0;
  cx a1, m0; cx a1, m1; cx a1, m2; cx a1, m3;
  cx m3, m4;
  cx a2, m0; cx a2, m1; cx a2, m2; cx a2, m3; cx a2, m4;
  inv @ add_5 b6, b7, b8, e0, e1, m0, m1, m2, m3, m4, c0;
  cx a2, m0; cx a2, m1; cx a2, m2; cx a2, m3; cx a2, m4;
  cx m4, m5;
  cx a3, m0; cx a3, m1; cx a3, m2; cx a3, m3; cx a3, m4; cx a3, m5;
  inv @ add_6 b5, b6, b7, b8, e0, e1, m0, m1, m2, m3, m4, m5, c0;
  cx a3, m0; cx a3, m1; cx a3, m2; cx a3, m3; cx a3, m4; cx a3, m5;
  cx m5, m6;
  cx a4, m0; cx a4, m1; cx a4, m2; cx a4, m3; cx a4, m4; cx a4, m5; cx a4, m6;
  inv @ add_7 b4, b5, b6, b7, b8, e0, e1, m0, m1, m2, m3, m4, m5, m6, c0;
  cx a4, m0; cx a4, m1; cx a4, m2; cx a4, m3; cx a4, m4; cx a4, m5; cx a4, m6;
  cx m6, m7;
  cx a5, m0; cx a5, m1; cx a5, m2; cx a5, m3; cx a5, m4; cx a5, m5; cx a5, m6; cx a5, m7;
  inv @ add_8 b3, b4, b5, b6, b7, b8, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, c0;
  cx a5, m0; cx a5, m1; cx a5, m2; cx a5, m3; cx a5, m4; cx a5, m5; cx a5, m6; cx a5, m7;
  cx m7, m8;
  cx a6, m0; cx a6, m1; cx a6, m2; cx a6, m3; cx a6, m4; cx a6, m5; cx a6, m6; cx a6, m7; cx a6, m8;
  add_9 b2, b3, b4, b5, b6, b7, b8, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, c0;
  cx a6, m0; cx a6, m1; cx a6, m2; cx a6, m3; cx a6, m4; cx a6, m5; cx a6, m6; cx a6, m7; cx a6, m8;
  cx m8, m9; cx m8, m10; cx m8, m11; cx m8, m12;
  cx b8, e0; cx b8, e1;
}

// U_add: |a>|b> -> |a>|a + b mod 2^2>. Exact; an overflow wraps. The carry starts and ends at 0.
gate add_2 a0, a1, b0, b1, c0 {
  logical_and a0, b0, c0;
  cx c0, b1; cx a1, b1;
  logical_and a0, b0, c0;
  cx a0, b0;
}

// U_mul: |a>|b>|0> -> |a>|b>|a b / 2^12 mod 2^14>, in two's complement. Off by less than 12; an overflow wraps.
// It starts from (a0 - 1) b. Each later bit of a adds or subtracts a shifted b: inverting the sum around an adder
// reverses it. The sign's copies and the carry start and end at 0.
gate multiply_12_by_13_to_14_drop_12
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12,
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, e0, e1, c0 {
  cx b12, e0; cx b12, e1;
  ccx a0, b12, m0;
  cx m0, m1;
  inv @ add_2 b12, e0, m0, m1, c0;
  cx m1, m2;
  cx a1, m0; cx a1, m1; cx a1, m2;
  inv @ add_3 b12, e0, e1, m0, m1, m2, c0;
  cx a1, m0; cx a1, m1; cx a1, m2;
  cx m2, m3;
  cx a2, m0; cx a2, m1; cx a2, m2; cx a2, m3;
  inv @ add_4 b11, b12, e0, e1, m0, m1, m2, m3, c0;
  cx a2, m0; cx a2, m1; cx a2, m2; cx a2, m3;
  cx m3, m4;
  cx a3, m0; cx a3, m1; cx a3, m2; cx a3, m3; cx a3, m4;
  inv @ add_5 b10, b11, b12, e0, e1, m0, m1, m2, m3, m4, c0;
  cx a3, m0; cx a3, m1; cx a3, m2; cx a3, m3; cx a3, m4;
  cx m4, m5;
  cx a4, m0; cx a4, m1; cx a4, m2; cx a4, m3; cx a4, m4; cx a4, m5;
  inv @ add_6 b9, b10, b11, b12, e0, e1, m0, m1, m2, m3, m4, m5, c0;
  cx a4, m0; cx a4, m1; cx a4, m2; cx a4, m3; cx a4, m4; cx a4, m5;
  cx m5, m6;
  cx a5, m0; cx a5, m1; cx a5, m2; cx a5, m3; cx a5, m4; cx a5, m5; cx a5, m6;
  inv @ add_7 b8, b9, b10, b11, b12, e0, e1, m0, m1, m2, m3, m4, m5, m6, c0;
  cx a5, m0; cx a5, m1; cx a5, m2; cx a5, m3; cx a5, m4; cx a5, m5; cx a5, m6;
  cx m6, m7;
  cx a6, m0; cx a6, m1; cx a6, m2; cx a6, m3; cx a6, m4; cx a6, m5; cx a6, m6; cx a6, m7;
  inv @ add_8 b7, b8, b9, b10, b11, b12, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, c0;
  cx a6, m0; cx a6, m1; cx a6, m2; cx a6, m3; cx a6, m4; cx a6, m5; cx a6, m6; cx a6, m7;
  cx m7, m8;
  cx a7, m0; cx a7, m1; cx a7, m2; cx a7, m3; cx a7, m4; cx a7, m5; cx a7, m6; cx a7, m7; cx a7, m8;
  inv @ add_9 b6, b7, b8, b9, b10, b11, b12, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, c0;
  cx a7, m0; cx a7, m1; cx a7, m2; cx a7, m3; cx a7, m4; cx a7, m5; cx a7, m6; cx a7, m7; cx a7, m8;
  cx m8, m9;
  cx a8, m0; cx a8, m1; cx a8, m2; cx a8, m3; cx a8, m4; cx a8, m5; cx a8, m6; cx a8, m7; cx a8, m8; cx a8, m9;
  inv @ add_10
    b5, b6, b7, b8, b9, b10, b11, b12, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, c0;
  cx a8, m0; cx a8, m1; cx a8, m2; cx a8, m3; cx a8, m4; cx a8, m5; cx a8, m6; cx a8, m7; cx a8, m8; cx a8, m9;
  cx m9, m10;
  cx a9, m0; cx a9, m1; cx a9, m2; cx a9, m3; cx a9, m4; cx a9, m5; cx a9, m6; cx a9, m7; cx a9, m8; cx a9, m9; cx a9, m10;
  inv @ add_11
    b4, b5, b6, b7, b8, b9, b10, b11, b12, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, c0;
  cx a9, m0; cx a9, m1; cx a9, m2; cx a9, m3; cx a9, m4; cx a9, m5; cx a9, m6; cx a9, m7; cx a9, m8; cx a9, m9; cx a9, m10;
  cx m10, m11;
  cx a10, m0; cx a10, m1; cx a10, m2; cx a10, m3; cx a10, m4; cx a10, m5; cx a10, m6; cx a10, m7; cx a10, m8; cx a10, m9; cx a10, m10; cx a10, m11;
  inv @ add_12
    b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, c0;
  cx a10, m0; cx a10, m1; cx a10, m2; cx a10, m3; cx a10, m4; cx a10, m5; cx a10, m6; cx a10, m7; cx a10, m8; cx a10, m9; cx a10, m10; cx a10, m11;
  cx m11, m12;
  cx a11, m0; cx a11, m1; cx a11, m2; cx a11, m3; cx a11, m4; cx a11, m5; cx a11, m6; cx a11, m7; cx a11, m8; cx a11, m9; cx a11, m10; cx a11, m11; cx a11, m12;
  add_13
    b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, e0, e1, m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12,
    c0;
  cx a11, m0; cx a11, m1; cx a11, m2; cx a11, m3; cx a11, m4; cx a11, m5; cx a11, m6; cx a11, m7; cx a11, m8; cx a11, m9; cx a11, m10; cx a11, m11; cx a11, m12;
  cx m12, m13;
  cx b12, e0; cx b12, e1;
}

// |inside>|n>|0> -> |inside>|n>|inside * (k0 + v (k1 + ...))>: the polynomial of degree 2 on n's piece, by Horner's rule.
// The multipliers lose less than 16 in all. The other qubits start and end at 0.
gate arccos_sqrt_polynomial
    inside, n0, n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14, n15, n16,
    r0, r1, r2, r3, r4, r5, r6, r7, r8, r9, r10, r11, r12, r13, v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11,
    k0_0, k0_1, k0_2, k0_3, k0_4, k0_5, k0_6, k0_7, k0_8, k0_9, k0_10, k0_11, k0_12, k0_13,
    k1_0, k1_1, k1_2, k1_3, k1_4, k1_5, k1_6, k1_7, k1_8, k1_9, k1_10, k1_11, k1_12,
    k2_0, k2_1, k2_2, k2_3, k2_4, k2_5, k2_6, k2_7, k2_8,
    len0, len1, len2, len3, len4, len5, len6, len7, len8, len9, len10, len11,
    m1_0, m1_1, m1_2, m1_3, m1_4, m1_5, m1_6, m1_7, m1_8, m1_9, m1_10, m1_11, m1_12,
    q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11 {
  arccos_sqrt_lookup
    inside, n0, n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14, n15, n16,
    v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11,
    k0_0, k0_1, k0_2, k0_3, k0_4, k0_5, k0_6, k0_7, k0_8, k0_9, k0_10, k0_11, k0_12, k0_13,
    k1_0, k1_1, k1_2, k1_3, k1_4, k1_5, k1_6, k1_7, k1_8, k1_9, k1_10, k1_11, k1_12,
    k2_0, k2_1, k2_2, k2_3, k2_4, k2_5, k2_6, k2_7, k2_8,
    len0, len1, len2, len3, len4, len5, len6, len7, len8, len9, len10, len11,
    q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11;
  multiply_7_by_9_to_13_drop_7
    v5, v6, v7, v8, v9, v10, v11, k2_0, k2_1, k2_2, k2_3, k2_4, k2_5, k2_6, k2_7, k2_8,
    m1_0, m1_1, m1_2, m1_3, m1_4, m1_5, m1_6, m1_7, m1_8, m1_9, m1_10, m1_11, m1_12, q0, q1, q2;
  add_13
    m1_0, m1_1, m1_2, m1_3, m1_4, m1_5, m1_6, m1_7, m1_8, m1_9, m1_10, m1_11, m1_12,
    k1_0, k1_1, k1_2, k1_3, k1_4, k1_5, k1_6, k1_7, k1_8, k1_9, k1_10, k1_11, k1_12, q0;
  multiply_12_by_13_to_14_drop_12
    v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11,
    k1_0, k1_1, k1_2, k1_3, k1_4, k1_5, k1_6, k1_7, k1_8, k1_9, k1_10, k1_11, k1_12,
    r0, r1, r2, r3, r4, r5, r6, r7, r8, r9, r10, r11, r12, r13, q0, q1, q2;
  add_14
    k0_0, k0_1, k0_2, k0_3, k0_4, k0_5, k0_6, k0_7, k0_8, k0_9, k0_10, k0_11, k0_12, k0_13,
    r0, r1, r2, r3, r4, r5, r6, r7, r8, r9, r10, r11, r12, r13, q0;
  inv @ add_13
    m1_0, m1_1, m1_2, m1_3, m1_4, m1_5, m1_6, m1_7, m1_8, m1_9, m1_10, m1_11, m1_12,
    k1_0, k1_1, k1_2, k1_3, k1_4, k1_5, k1_6, k1_7, k1_8, k1_9, k1_10, k1_11, k1_12, q0;
  inv @ multiply_7_by_9_to_13_drop_7
    v5, v6, v7, v8, v9, v10, v11, k2_0, k2_1, k2_2, k2_3, k2_4, k2_5, k2_6, k2_7, k2_8,
    m1_0, m1_1, m1_2, m1_3, m1_4, m1_5, m1_6, m1_7, m1_8, m1_9, m1_10, m1_11, m1_12, q0, q1, q2;
  inv @ arccos_sqrt_lookup
    inside, n0, n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14, n15, n16,
    v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11,
    k0_0, k0_1, k0_2, k0_3, k0_4, k0_5, k0_6, k0_7, k0_8, k0_9, k0_10, k0_11, k0_12, k0_13,
    k1_0, k1_1, k1_2, k1_3, k1_4, k1_5, k1_6, k1_7, k1_8, k1_9, k1_10, k1_11, k1_12,
    k2_0, k2_1, k2_2, k2_3, k2_4, k2_5, k2_6, k2_7, k2_8,
    len0, len1, len2, len3, len4, len5, len6, len7, len8, len9, len10, len11,
    q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11;
}

// U_acsr: |j>|0> -> |j>|k>, where p = j / (2^18 - 1) and theta = (pi / 2) k / (2^14 - 1).
// |theta - arccos(sqrt(p))| <= 0.0035 for every j. The pieces shrink towards the singularities at 0 and 1.
// For the first and last 4 values of j, theta is exactly pi / 2 or 0; it cannot overflow.
// The other qubits start and end at 0.
gate arccos_sqrt
    n0, n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14, n15, n16, n17,
    r0, r1, r2, r3, r4, r5, r6, r7, r8, r9, r10, r11, r12, r13, inside,
    q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, q16, q17, q18, q19, q20, q21, q22, q23,
    q24, q25, q26, q27, q28, q29, q30, q31, q32, q33, q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45,
    q46, q47, q48, q49, q50, q51, q52, q53, q54, q55, q56, q57, q58, q59, q60, q61, q62, q63, q64, q65, q66, q67,
    q68, q69, q70, q71, q72, q73, q74, q75, q76, q77, q78, q79, q80, q81, q82, q83, q84 {
  // Fold: inverting every bit of the input inverts every bit of the output.
  cx n17, n0; cx n17, n1; cx n17, n2; cx n17, n3; cx n17, n4; cx n17, n5; cx n17, n6; cx n17, n7; cx n17, n8; cx n17, n9; cx n17, n10; cx n17, n11; cx n17, n12; cx n17, n13; cx n17, n14; cx n17, n15; cx n17, n16;
  // Is it within the cut-off?
  x q0;
  compare_16
    n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14, n15, n16, q16,
    q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, inside, q17;
  x q0;
  arccos_sqrt_polynomial
    inside, n0, n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14, n15, n16,
    r0, r1, r2, r3, r4, r5, r6, r7, r8, r9, r10, r11, r12, r13,
    q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, q16, q17, q18, q19, q20, q21, q22, q23,
    q24, q25, q26, q27, q28, q29, q30, q31, q32, q33, q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45,
    q46, q47, q48, q49, q50, q51, q52, q53, q54, q55, q56, q57, q58, q59, q60, q61, q62, q63, q64, q65, q66, q67,
    q68, q69, q70, q71, q72, q73, q74, q75, q76, q77, q78, q79, q80, q81, q82, q83, q84;
  x q0;
  compare_16
    n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14, n15, n16, q16,
    q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, inside, q17;
  x q0;
  // Unfold.
  cx n17, n0; cx n17, n1; cx n17, n2; cx n17, n3; cx n17, n4; cx n17, n5; cx n17, n6; cx n17, n7; cx n17, n8; cx n17, n9; cx n17, n10; cx n17, n11; cx n17, n12; cx n17, n13; cx n17, n14; cx n17, n15; cx n17, n16;
  x n17; cx n17, r0; cx n17, r1; cx n17, r2; cx n17, r3; cx n17, r4; cx n17, r5; cx n17, r6; cx n17, r7; cx n17, r8; cx n17, r9; cx n17, r10; cx n17, r11; cx n17, r12; cx n17, r13; x n17;
}

// |n>|t>|k>|0> -> |n>|t + k . n>|k>|arccos(sqrt(Phi(t + k . n)))>, where n indexes the factor, and the intercept t
// and slope k have 14 bits after the point. The products m and the probability r stay set; the caller undoes it.
gate conditional_angle_2
    n0_0, n0_1, t0, t1, t2, t3, t4, t5, t6, t7, t8, t9, t10, t11, t12, t13, t14, t15, t16, t17, t18,
    k0_0, k0_1, k0_2, k0_3, k0_4, k0_5, k0_6, k0_7, k0_8, k0_9, k0_10, k0_11, k0_12, k0_13, k0_14, k0_15, k0_16,
    k0_17, k0_18,
    th0, th1, th2, th3, th4, th5, th6, th7, th8, th9, th10, th11, th12, th13,
    m0_0, m0_1, m0_2, m0_3, m0_4, m0_5, m0_6, m0_7, m0_8, m0_9, m0_10, m0_11, m0_12, m0_13, m0_14, m0_15, m0_16,
    m0_17, m0_18,
    r0, r1, r2, r3, r4, r5, r6, r7, r8, r9, r10, r11, r12, r13, r14, r15, r16, r17,
    q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, q16, q17, q18, q19, q20, q21, q22, q23,
    q24, q25, q26, q27, q28, q29, q30, q31, q32, q33, q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45,
    q46, q47, q48, q49, q50, q51, q52, q53, q54, q55, q56, q57, q58, q59, q60, q61, q62, q63, q64, q65, q66, q67,
    q68, q69, q70, q71, q72, q73, q74, q75, q76, q77, q78, q79, q80, q81, q82, q83, q84, q85 {
  multiply_3_by_19_to_19
    n0_0, n0_1, q0,
    k0_0, k0_1, k0_2, k0_3, k0_4, k0_5, k0_6, k0_7, k0_8, k0_9, k0_10, k0_11, k0_12, k0_13, k0_14, k0_15, k0_16,
    k0_17, k0_18,
    m0_0, m0_1, m0_2, m0_3, m0_4, m0_5, m0_6, m0_7, m0_8, m0_9, m0_10, m0_11, m0_12, m0_13, m0_14, m0_15, m0_16,
    m0_17, m0_18,
    q1;
  add_19
    m0_0, m0_1, m0_2, m0_3, m0_4, m0_5, m0_6, m0_7, m0_8, m0_9, m0_10, m0_11, m0_12, m0_13, m0_14, m0_15, m0_16,
    m0_17, m0_18,
    t0, t1, t2, t3, t4, t5, t6, t7, t8, t9, t10, t11, t12, t13, t14, t15, t16, t17, t18, q0;
  normal_cdf
    t3, t4, t5, t6, t7, t8, t9, t10, t11, t12, t13, t14, t15, t16, t17, t18,
    r0, r1, r2, r3, r4, r5, r6, r7, r8, r9, r10, r11, r12, r13, r14, r15, r16, r17,
    q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, q16, q17, q18, q19, q20, q21, q22, q23,
    q24, q25, q26, q27, q28, q29, q30, q31, q32, q33, q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45,
    q46, q47, q48, q49, q50, q51, q52, q53, q54, q55, q56, q57, q58, q59, q60, q61, q62, q63, q64, q65, q66, q67,
    q68, q69, q70, q71, q72, q73, q74, q75, q76, q77, q78, q79, q80, q81;
  arccos_sqrt
    r0, r1, r2, r3, r4, r5, r6, r7, r8, r9, r10, r11, r12, r13, r14, r15, r16, r17,
    th0, th1, th2, th3, th4, th5, th6, th7, th8, th9, th10, th11, th12, th13,
    q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, q16, q17, q18, q19, q20, q21, q22, q23,
    q24, q25, q26, q27, q28, q29, q30, q31, q32, q33, q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45,
    q46, q47, q48, q49, q50, q51, q52, q53, q54, q55, q56, q57, q58, q59, q60, q61, q62, q63, q64, q65, q66, q67,
    q68, q69, q70, q71, q72, q73, q74, q75, q76, q77, q78, q79, q80, q81, q82, q83, q84, q85;
}

// U_CRY: |k>|0> -> |k> (sin(theta) |0> + cos(theta) |1>), where theta = (pi / 2) k / (2^14 - 1).
// So theta = arccos(sqrt(P)) puts amplitude sqrt(P) on 1. Exact to the printed digits, for every k.
gate angle_rotation th0, th1, th2, th3, th4, th5, th6, th7, th8, th9, th10, th11, th12, th13, target {
  ry(1.570796326795) target;
  cx th0, target; ry(0.000095879651) target; cx th0, target;
  cx th1, target; ry(0.000191759303) target; cx th1, target;
  cx th2, target; ry(0.000383518605) target; cx th2, target;
  cx th3, target; ry(0.000767037210) target; cx th3, target;
  cx th4, target; ry(0.001534074420) target; cx th4, target;
  cx th5, target; ry(0.003068148841) target; cx th5, target;
  cx th6, target; ry(0.006136297681) target; cx th6, target;
  cx th7, target; ry(0.012272595363) target; cx th7, target;
  cx th8, target; ry(0.024545190726) target; cx th8, target;
  cx th9, target; ry(0.049090381451) target; cx th9, target;
  cx th10, target; ry(0.098180762903) target; cx th10, target;
  cx th11, target; ry(0.196361525806) target; cx th11, target;
  cx th12, target; ry(0.392723051612) target; cx th12, target;
  cx th13, target; ry(0.785446103223) target; cx th13, target;
}

// |x>|0...0> -> |x> prod_k (sqrt(1 - P_k(x)) |0> + sqrt(P_k(x)) |1>), where
// P_k(x) = Phi((z_k - sqrt(rho_k) x) / sqrt(1 - rho_k)) and z_k is the normal quantile of obligor k's PD.
// In fixed point: each arccos(sqrt(P_k(x))) is within 0.019. Obligors with the same PD and loading share an angle.
// The line above them loads their constants and computes it, and the line below undoes both.
gate defaults
    x0, x1, y_o0, y_o1,
    k0, k1, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, k19, k20, k21, k22, k23,
    k24, k25, k26, k27, k28, k29, k30, k31, k32, k33, k34, k35, k36, k37,
    th0, th1, th2, th3, th4, th5, th6, th7, th8, th9, th10, th11, th12, th13,
    q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, q16, q17, q18, q19, q20, q21, q22, q23,
    q24, q25, q26, q27, q28, q29, q30, q31, q32, q33, q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45,
    q46, q47, q48, q49, q50, q51, q52, q53, q54, q55, q56, q57, q58, q59, q60, q61, q62, q63, q64, q65, q66, q67,
    q68, q69, q70, q71, q72, q73, q74, q75, q76, q77, q78, q79, q80, q81, q82, q83, q84, q85, q86, q87, q88, q89,
    q90, q91, q92, q93, q94, q95, q96, q97, q98, q99, q100, q101, q102, q103, q104, q105, q106, q107, q108, q109,
    q110, q111, q112, q113, q114, q115, q116, q117, q118, q119, q120, q121, q122 {
  x k0; x k1; x k2; x k3; x k4; x k5; x k7; x k10; x k13; x k14; x k15; x k16; x k17; x k18; x k20; x k21; x k22; x k26; x k27; x k28; x k32; x k33; x k34; x k35; x k36; x k37; conditional_angle_2 x0, x1, k0, k1, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, k19, k20, k21, k22, k23, k24, k25, k26, k27, k28, k29, k30, k31, k32, k33, k34, k35, k36, k37, th0, th1, th2, th3, th4, th5, th6, th7, th8, th9, th10, th11, th12, th13, q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, q16, q17, q18, q19, q20, q21, q22, q23, q24, q25, q26, q27, q28, q29, q30, q31, q32, q33, q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45, q46, q47, q48, q49, q50, q51, q52, q53, q54, q55, q56, q57, q58, q59, q60, q61, q62, q63, q64, q65, q66, q67, q68, q69, q70, q71, q72, q73, q74, q75, q76, q77, q78, q79, q80, q81, q82, q83, q84, q85, q86, q87, q88, q89, q90, q91, q92, q93, q94, q95, q96, q97, q98, q99, q100, q101, q102, q103, q104, q105, q106, q107, q108, q109, q110, q111, q112, q113, q114, q115, q116, q117, q118, q119, q120, q121, q122;
    angle_rotation th0, th1, th2, th3, th4, th5, th6, th7, th8, th9, th10, th11, th12, th13, y_o0;  // {"id": "o0", "group": "g0", "exposure": 1.0, "pd": 0.15, "rho": 0.1}
  inv @ conditional_angle_2 x0, x1, k0, k1, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, k19, k20, k21, k22, k23, k24, k25, k26, k27, k28, k29, k30, k31, k32, k33, k34, k35, k36, k37, th0, th1, th2, th3, th4, th5, th6, th7, th8, th9, th10, th11, th12, th13, q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, q16, q17, q18, q19, q20, q21, q22, q23, q24, q25, q26, q27, q28, q29, q30, q31, q32, q33, q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45, q46, q47, q48, q49, q50, q51, q52, q53, q54, q55, q56, q57, q58, q59, q60, q61, q62, q63, q64, q65, q66, q67, q68, q69, q70, q71, q72, q73, q74, q75, q76, q77, q78, q79, q80, q81, q82, q83, q84, q85, q86, q87, q88, q89, q90, q91, q92, q93, q94, q95, q96, q97, q98, q99, q100, q101, q102, q103, q104, q105, q106, q107, q108, q109, q110, q111, q112, q113, q114, q115, q116, q117, q118, q119, q120, q121, q122; x k0; x k1; x k2; x k3; x k4; x k5; x k7; x k10; x k13; x k14; x k15; x k16; x k17; x k18; x k20; x k21; x k22; x k26; x k27; x k28; x k32; x k33; x k34; x k35; x k36; x k37;
  x k2; x k4; x k8; x k12; x k13; x k14; x k15; x k16; x k17; x k18; x k21; x k22; x k24; x k25; x k29; x k30; x k32; x k33; x k34; x k35; x k36; x k37; conditional_angle_2 x0, x1, k0, k1, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, k19, k20, k21, k22, k23, k24, k25, k26, k27, k28, k29, k30, k31, k32, k33, k34, k35, k36, k37, th0, th1, th2, th3, th4, th5, th6, th7, th8, th9, th10, th11, th12, th13, q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, q16, q17, q18, q19, q20, q21, q22, q23, q24, q25, q26, q27, q28, q29, q30, q31, q32, q33, q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45, q46, q47, q48, q49, q50, q51, q52, q53, q54, q55, q56, q57, q58, q59, q60, q61, q62, q63, q64, q65, q66, q67, q68, q69, q70, q71, q72, q73, q74, q75, q76, q77, q78, q79, q80, q81, q82, q83, q84, q85, q86, q87, q88, q89, q90, q91, q92, q93, q94, q95, q96, q97, q98, q99, q100, q101, q102, q103, q104, q105, q106, q107, q108, q109, q110, q111, q112, q113, q114, q115, q116, q117, q118, q119, q120, q121, q122;
    angle_rotation th0, th1, th2, th3, th4, th5, th6, th7, th8, th9, th10, th11, th12, th13, y_o1;  // {"id": "o1", "group": "g1", "exposure": 2.0, "pd": 0.25, "rho": 0.05}
  inv @ conditional_angle_2 x0, x1, k0, k1, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, k19, k20, k21, k22, k23, k24, k25, k26, k27, k28, k29, k30, k31, k32, k33, k34, k35, k36, k37, th0, th1, th2, th3, th4, th5, th6, th7, th8, th9, th10, th11, th12, th13, q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, q16, q17, q18, q19, q20, q21, q22, q23, q24, q25, q26, q27, q28, q29, q30, q31, q32, q33, q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45, q46, q47, q48, q49, q50, q51, q52, q53, q54, q55, q56, q57, q58, q59, q60, q61, q62, q63, q64, q65, q66, q67, q68, q69, q70, q71, q72, q73, q74, q75, q76, q77, q78, q79, q80, q81, q82, q83, q84, q85, q86, q87, q88, q89, q90, q91, q92, q93, q94, q95, q96, q97, q98, q99, q100, q101, q102, q103, q104, q105, q106, q107, q108, q109, q110, q111, q112, q113, q114, q115, q116, q117, q118, q119, q120, q121, q122; x k2; x k4; x k8; x k12; x k13; x k14; x k15; x k16; x k17; x k18; x k21; x k22; x k24; x k25; x k29; x k30; x k32; x k33; x k34; x k35; x k36; x k37;
}

// |a, total, 0> -> |a, low bit, high bit> of a + total.
gate half_adder a, total, overflow {
  logical_and a, total, overflow;
  cx a, total;
}

// |y>|l> -> |y>|l + sum_k e_k y_k mod 2^2>, with each exposure e_k in loss units.
// The carries start at 0 and stay set, as functions of y and l, until the inverse of this gate clears them.
gate loss_sum y_o0, y_o1, l0, l1, c0 {
  // Place 1.
  half_adder y_o0, l0, c0;
  // Place 2.
  cx y_o1, l1;
  cx c0, l1;
}

// U_>=v: |0> -> sum_{x, y} sqrt(Pr(x, y)) |x>|y>|L(y) + offset>|marked>, where L is the loss in loss units.
// marked = [L >= 2]. The offset is 2^1 - 2, so the sum's top bit is the comparison.
gate tail
    x0, x1, y_o0, y_o1,
    k0, k1, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, k19, k20, k21, k22, k23,
    k24, k25, k26, k27, k28, k29, k30, k31, k32, k33, k34, k35, k36, k37,
    th0, th1, th2, th3, th4, th5, th6, th7, th8, th9, th10, th11, th12, th13,
    q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, q16, q17, q18, q19, q20, q21, q22, q23,
    q24, q25, q26, q27, q28, q29, q30, q31, q32, q33, q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45,
    q46, q47, q48, q49, q50, q51, q52, q53, q54, q55, q56, q57, q58, q59, q60, q61, q62, q63, q64, q65, q66, q67,
    q68, q69, q70, q71, q72, q73, q74, q75, q76, q77, q78, q79, q80, q81, q82, q83, q84, q85, q86, q87, q88, q89,
    q90, q91, q92, q93, q94, q95, q96, q97, q98, q99, q100, q101, q102, q103, q104, q105, q106, q107, q108, q109,
    q110, q111, q112, q113, q114, q115, q116, q117, q118, q119, q120, q121, q122,
    l0, marked, c0 {
  normal x0, x1;
  defaults
    x0, x1, y_o0, y_o1,
    k0, k1, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, k19, k20, k21, k22, k23,
    k24, k25, k26, k27, k28, k29, k30, k31, k32, k33, k34, k35, k36, k37,
    th0, th1, th2, th3, th4, th5, th6, th7, th8, th9, th10, th11, th12, th13,
    q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, q16, q17, q18, q19, q20, q21, q22, q23,
    q24, q25, q26, q27, q28, q29, q30, q31, q32, q33, q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45,
    q46, q47, q48, q49, q50, q51, q52, q53, q54, q55, q56, q57, q58, q59, q60, q61, q62, q63, q64, q65, q66, q67,
    q68, q69, q70, q71, q72, q73, q74, q75, q76, q77, q78, q79, q80, q81, q82, q83, q84, q85, q86, q87, q88, q89,
    q90, q91, q92, q93, q94, q95, q96, q97, q98, q99, q100, q101, q102, q103, q104, q105, q106, q107, q108, q109,
    q110, q111, q112, q113, q114, q115, q116, q117, q118, q119, q120, q121, q122;
  loss_sum y_o0, y_o1, l0, marked, c0;
}

qubit[2] factor;
qubit[1] obligor_o0;
qubit[1] obligor_o1;
qubit[38] constants;
qubit[14] theta;
qubit[123] scratch;
qubit[1] loss;
qubit[1] flag;
qubit[1] carry;

tail
    factor[0], factor[1], obligor_o0[0], obligor_o1[0],
    constants[0], constants[1], constants[2], constants[3], constants[4], constants[5], constants[6],
    constants[7], constants[8], constants[9], constants[10], constants[11], constants[12], constants[13],
    constants[14], constants[15], constants[16], constants[17], constants[18], constants[19], constants[20],
    constants[21], constants[22], constants[23], constants[24], constants[25], constants[26], constants[27],
    constants[28], constants[29], constants[30], constants[31], constants[32], constants[33], constants[34],
    constants[35], constants[36], constants[37],
    theta[0], theta[1], theta[2], theta[3], theta[4], theta[5], theta[6], theta[7], theta[8], theta[9],
    theta[10], theta[11], theta[12], theta[13],
    scratch[0], scratch[1], scratch[2], scratch[3], scratch[4], scratch[5], scratch[6], scratch[7], scratch[8],
    scratch[9], scratch[10], scratch[11], scratch[12], scratch[13], scratch[14], scratch[15], scratch[16],
    scratch[17], scratch[18], scratch[19], scratch[20], scratch[21], scratch[22], scratch[23], scratch[24],
    scratch[25], scratch[26], scratch[27], scratch[28], scratch[29], scratch[30], scratch[31], scratch[32],
    scratch[33], scratch[34], scratch[35], scratch[36], scratch[37], scratch[38], scratch[39], scratch[40],
    scratch[41], scratch[42], scratch[43], scratch[44], scratch[45], scratch[46], scratch[47], scratch[48],
    scratch[49], scratch[50], scratch[51], scratch[52], scratch[53], scratch[54], scratch[55], scratch[56],
    scratch[57], scratch[58], scratch[59], scratch[60], scratch[61], scratch[62], scratch[63], scratch[64],
    scratch[65], scratch[66], scratch[67], scratch[68], scratch[69], scratch[70], scratch[71], scratch[72],
    scratch[73], scratch[74], scratch[75], scratch[76], scratch[77], scratch[78], scratch[79], scratch[80],
    scratch[81], scratch[82], scratch[83], scratch[84], scratch[85], scratch[86], scratch[87], scratch[88],
    scratch[89], scratch[90], scratch[91], scratch[92], scratch[93], scratch[94], scratch[95], scratch[96],
    scratch[97], scratch[98], scratch[99], scratch[100], scratch[101], scratch[102], scratch[103], scratch[104],
    scratch[105], scratch[106], scratch[107], scratch[108], scratch[109], scratch[110], scratch[111],
    scratch[112], scratch[113], scratch[114], scratch[115], scratch[116], scratch[117], scratch[118],
    scratch[119], scratch[120], scratch[121], scratch[122],
    loss[0], flag[0], carry[0];
