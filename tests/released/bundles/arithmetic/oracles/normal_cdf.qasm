OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `normal_cdf`, applied once to all-zero qubits.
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
// Qubits: 116, each register with its lowest bit first. The names inside gates are in brackets.
//   argument[16]         k, in two's complement (n0, ...)
//   probability[18]      0, and then j (r0, ...)
//   in_range[1]          clean (inside)
//   work[81]             clean (q0, ...)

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

// After majority: restores c and a, and leaves the low bit of a + b + c in b.
gate unmajority c, b, a {
  logical_and c, b, a;
  cx a, c;
  cx c, b;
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

qubit[16] argument;
qubit[18] probability;
qubit[1] in_range;
qubit[81] work;

normal_cdf
    argument[0], argument[1], argument[2], argument[3], argument[4], argument[5], argument[6], argument[7],
    argument[8], argument[9], argument[10], argument[11], argument[12], argument[13], argument[14], argument[15],
    probability[0], probability[1], probability[2], probability[3], probability[4], probability[5],
    probability[6], probability[7], probability[8], probability[9], probability[10], probability[11],
    probability[12], probability[13], probability[14], probability[15], probability[16], probability[17],
    in_range[0],
    work[0], work[1], work[2], work[3], work[4], work[5], work[6], work[7], work[8], work[9], work[10], work[11],
    work[12], work[13], work[14], work[15], work[16], work[17], work[18], work[19], work[20], work[21], work[22],
    work[23], work[24], work[25], work[26], work[27], work[28], work[29], work[30], work[31], work[32], work[33],
    work[34], work[35], work[36], work[37], work[38], work[39], work[40], work[41], work[42], work[43], work[44],
    work[45], work[46], work[47], work[48], work[49], work[50], work[51], work[52], work[53], work[54], work[55],
    work[56], work[57], work[58], work[59], work[60], work[61], work[62], work[63], work[64], work[65], work[66],
    work[67], work[68], work[69], work[70], work[71], work[72], work[73], work[74], work[75], work[76], work[77],
    work[78], work[79], work[80];
