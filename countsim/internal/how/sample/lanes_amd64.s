//go:build !purego

// thinning.draw of thin.go, Toss of toss.go, Pairs of lanes.go and the sums of urn.go, eight entries to a register.
// No global is named here, so the code also links into notebook cells.

#include "go_asm.h"
#include "textflag.h"

// Z0-Z3 the generators    Z4 the sums    Z5 zero    Z6 1.0    Z7 the scale of the bell
// Z8-Z13 scratch          AX the lanes   BX the law SI counts DI hand   CX entries left

#define CONSTANT(bits, z) MOVQ $bits, DX; VPBROADCASTQ DX, z

#define LOADLANES VMOVDQU64 (AX), Z0; VMOVDQU64 64(AX), Z1; VMOVDQU64 128(AX), Z2; VMOVDQU64 192(AX), Z3
#define SAVELANES VMOVDQU64 Z0, (AX); VMOVDQU64 Z1, 64(AX); VMOVDQU64 Z2, 128(AX); VMOVDQU64 Z3, 192(AX)

#define LOAD \
	LOADLANES; \
	VPXORQ Z4, Z4, Z4; VPXORQ Z5, Z5, Z5; \
	CONSTANT(0x3ff0000000000000, Z6); \
	CONSTANT(0x3df0000000000000, Z7); \
	VMULPD.BCST thinning_bellScale(BX), Z7, Z7; \
	CONSTANT(0x3fe0000000000000, Z14); \
	CONSTANT(0x2100000000, Z15)

#define SAVE \
	SAVELANES; \
	VMOVDQU64 Z4, (R8); \
	VZEROUPPER

// NEXT steps xoshiro256++. It uses Z10.
#define NEXT(out) \
	VPADDQ Z0, Z3, out; VPROLQ $23, out, out; VPADDQ Z0, out, out; \
	VPSLLQ $17, Z1, Z10; \
	VPXORQ Z0, Z2, Z2; VPXORQ Z1, Z3, Z3; VPXORQ Z2, Z1, Z1; VPXORQ Z3, Z0, Z0; \
	VPXORQ Z10, Z2, Z2; VPROLQ $45, Z3, Z3

// SMOOTH draws the large case into out, unclamped, from the words Z8 and Z9 and the mean Z13.
#define SMOOTH(out) \
	VPOPCNTQ Z8, Z10; VPSLLQ $32, Z10, Z10; VPSUBQ Z15, Z10, Z10; \
	VPSRLQ $32, Z9, Z11; VPADDQ Z11, Z10, Z10; \
	VPSLLQ $32, Z9, Z11; VPSRLQ $32, Z11, Z11; VPADDQ Z11, Z10, Z10; \
	VCVTQQ2PD Z10, Z10; VMULPD Z7, Z10, Z10; \
	VMULPD.BCST thinning_q(BX), Z13, Z11; VSUBPD.BCST thinning_shrink(BX), Z11, Z11; \
	VMAXPD Z6, Z11, Z11; VSQRTPD Z11, Z11; VMULPD Z10, Z11, Z11; \
	VADDPD Z14, Z13, out; VADDPD Z11, out, out; \
	VMULPD Z10, Z10, Z10; VSUBPD Z6, Z10, Z10; VMULPD.BCST thinning_skew(BX), Z10, Z10; \
	VADDPD Z10, out, out; VCVTTPD2QQ out, out

// STORE clamps the draws k and moves them from counts to hand.
#define STORE(at, k) \
	VMOVDQU64 at(SI), Z12; VPMAXSQ Z5, k, k; VPMINSQ Z12, k, k; \
	VPSUBQ k, Z12, Z12; VMOVDQU64 Z12, at(SI); VMOVDQU64 k, at(DI); VPADDQ k, Z4, Z4

// func halveAVX512(lanes *[4][8]uint64, law *thinning, counts, hand *int64, n int, sums *[8]int64)
TEXT ·halveAVX512(SB), NOSPLIT, $0-48
	MOVQ lanes+0(FP), AX
	MOVQ law+8(FP), BX
	MOVQ counts+16(FP), SI
	MOVQ hand+24(FP), DI
	MOVQ n+32(FP), CX
	MOVQ sums+40(FP), R8
	LOAD
	CONSTANT(-1, Z16)
	CONSTANT(64, Z17)
	CONSTANT(const_exactHalvesUpTo, Z18)

block:
	NEXT(Z8)
	NEXT(Z9)
	VMOVDQU64 (SI), Z12
	VCVTQQ2PD Z12, Z13
	VMULPD    Z14, Z13, Z13
	SMOOTH(Z19)

	VPSLLVQ  Z12, Z16, Z10
	VPANDNQ  Z8, Z10, Z10
	VPOPCNTQ Z10, Z10
	VPSUBQ   Z17, Z12, Z11
	VPMAXSQ  Z5, Z11, Z11
	VPSLLVQ  Z11, Z16, Z11
	VPANDNQ  Z9, Z11, Z11
	VPOPCNTQ Z11, Z11
	VPCMPQ   $2, Z18, Z12, K1
	VPADDQ   Z10, Z11, K1, Z19
	STORE(0, Z19)

	ADDQ $64, SI
	ADDQ $64, DI
	SUBQ $8, CX
	JNZ  block
	SAVE
	RET

#define HORNER(at, f) VFMADD213PD.BCST at(R10), Z12, f

// BEGIN draws the large entries of one register into k, and sets the small ones, in mask, up for SEARCH.
#define BEGIN(at, k, u, f, growth, mask) \
	NEXT(Z8); NEXT(Z9); \
	VCVTQQ2PD at(SI), Z12; VMULPD.BCST thinning_p(BX), Z12, Z13; \
	SMOOTH(k); \
	VCMPPD.BCST $1, thinning_smallMean(BX), Z13, mask; VMOVDQA64 Z5, mask, k; \
	VPSRLQ $11, Z8, u; VCVTQQ2PD u, u; VMULPD.BCST thinning_unit(BX), u, u; \
	VADDPD Z6, Z12, growth; VMULPD.BCST.Z thinning_odds(BX), growth, mask, growth; \
	VMULPD.BCST.Z thinning_logQ(BX), Z12, mask, Z12; \
	VBROADCASTSD (R10), f; \
	HORNER(8, f); HORNER(16, f); HORNER(24, f); HORNER(32, f); HORNER(40, f); \
	HORNER(48, f); HORNER(56, f); HORNER(64, f); HORNER(72, f); HORNER(80, f); \
	VMULPD f, f, f; VMULPD f, f, f; VMULPD f, f, f; VMULPD f, f, f; VMULPD f, f, f; VMULPD f, f, f

// SEARCH takes one step of the inversion: Z8 is the reciprocal, Z9 the odds, Z11 an integer 1.
#define SEARCH(k, u, f, growth, mask) \
	VCMPPD $13, f, u, mask, mask; VPADDQ Z11, k, mask, k; VSUBPD f, u, u; \
	VMOVAPD Z8, Z10; VFMSUB213PD Z9, growth, Z10; VMULPD.Z Z10, f, mask, f

#define STEP(at) \
	VBROADCASTSD at(R9)(R11*8), Z8; \
	SEARCH(Z16, Z17, Z18, Z19, K1); SEARCH(Z20, Z21, Z22, Z23, K2); \
	SEARCH(Z24, Z25, Z26, Z27, K3); SEARCH(Z28, Z29, Z30, Z31, K4)

// func thinAVX512(lanes *[4][8]uint64, law *thinning, counts, hand *int64, n int, sums *[8]int64)
//
// Four registers search side by side, which hides the latency of each.
TEXT ·thinAVX512(SB), NOSPLIT, $0-48
	MOVQ lanes+0(FP), AX
	MOVQ law+8(FP), BX
	MOVQ counts+16(FP), SI
	MOVQ hand+24(FP), DI
	MOVQ n+32(FP), CX
	MOVQ sums+40(FP), R8
	LOAD
	MOVQ     thinning_reciprocal(BX), R9
	MOVQ     thinning_taylor(BX), R10

block:
	BEGIN(0, Z16, Z17, Z18, Z19, K1)
	BEGIN(64, Z20, Z21, Z22, Z23, K2)
	BEGIN(128, Z24, Z25, Z26, Z27, K3)
	BEGIN(192, Z28, Z29, Z30, Z31, K4)
	VBROADCASTSD thinning_odds(BX), Z9
	CONSTANT(1, Z11)
	XORQ         R11, R11

search:
	STEP(0)
	STEP(8)
	STEP(16)
	STEP(24)
	KORB     K1, K2, K5
	KORB     K3, K4, K6
	KORTESTB K5, K6
	JZ       found
	ADDQ     $4, R11
	CMPQ     R11, $const_longestSearch
	JLT      search

found:
	STORE(0, Z16)
	STORE(64, Z20)
	STORE(128, Z24)
	STORE(192, Z28)
	ADDQ $256, SI
	ADDQ $256, DI
	SUBQ $32, CX
	JNZ  block
	SAVE
	RET

// func pairsAVX512(lanes *[4][8]uint64, out *Pair, want int, n, rejectFirst, rejectSecond uint64)
TEXT ·pairsAVX512(SB), NOSPLIT, $0-48
	MOVQ         lanes+0(FP), AX
	MOVQ         out+8(FP), DI
	MOVQ         want+16(FP), CX
	MOVQ         n+24(FP), DX
	VPBROADCASTQ DX, Z4
	DECQ         DX
	VPBROADCASTQ DX, Z5
	MOVQ         rejectFirst+32(FP), DX
	VPBROADCASTQ DX, Z6
	MOVQ         rejectSecond+40(FP), DX
	VPBROADCASTQ DX, Z7
	CONSTANT(0xffffffff, Z14)
	CONSTANT(1, Z15)
	LOADLANES

eight:
	NEXT(Z8)
	VPSRLQ      $32, Z8, Z9
	VPMULUDQ    Z4, Z8, Z8
	VPMULUDQ    Z5, Z9, Z9
	VPANDQ      Z14, Z8, Z11
	VPANDQ      Z14, Z9, Z12
	VPCMPQ      $5, Z6, Z11, K1
	VPCMPQ      $5, Z7, Z12, K1, K1
	VPSRLQ      $32, Z8, Z8
	VPSRLQ      $32, Z9, Z9
	VPCMPQ      $5, Z8, Z9, K2
	VPADDQ      Z15, Z9, K2, Z9
	VPSLLQ      $32, Z9, Z9
	VPORQ       Z9, Z8, Z8
	VPCOMPRESSQ Z8, K1, Z8
	VMOVDQU64   Z8, (DI)
	KMOVB       K1, DX
	POPCNTL     DX, DX
	LEAQ        (DI)(DX*8), DI
	SUBQ        DX, CX
	JGT         eight
	SAVELANES
	VZEROUPPER
	RET

// func sumAVX512(counts, starts *int64, n int)
TEXT ·sumAVX512(SB), NOSPLIT, $0-24
	MOVQ   counts+0(FP), SI
	MOVQ   starts+8(FP), DI
	MOVQ   n+16(FP), CX
	VPXORQ Z4, Z4, Z4
	VPXORQ Z5, Z5, Z5
	CONSTANT(7, Z6)

eight:
	VMOVDQU64 (SI), Z0
	VALIGNQ   $7, Z5, Z0, Z1
	VPADDQ    Z0, Z1, Z1
	VALIGNQ   $6, Z5, Z1, Z2
	VPADDQ    Z2, Z1, Z1
	VALIGNQ   $4, Z5, Z1, Z2
	VPADDQ    Z2, Z1, Z1
	VPSUBQ    Z0, Z4, Z2
	VPADDQ    Z1, Z2, Z2
	VMOVDQU64 Z2, (DI)
	VPERMQ    Z1, Z6, Z1
	VPADDQ    Z1, Z4, Z4
	ADDQ      $64, SI
	ADDQ      $64, DI
	SUBQ      $8, CX
	JNZ       eight
	VZEROUPPER
	RET

// func tossAVX512(lanes *[4][8]uint64, counts, hand *int64, n int, chance uint64)
//
// Z11 the open items   Z12 those yet to toss   Z13 their heads   Z14 the hand
TEXT ·tossAVX512(SB), NOSPLIT, $0-40
	MOVQ   lanes+0(FP), AX
	MOVQ   counts+8(FP), SI
	MOVQ   hand+16(FP), DI
	MOVQ   n+24(FP), CX
	LOADLANES
	VPXORQ Z5, Z5, Z5
	CONSTANT(-1, Z16)
	CONSTANT(64, Z17)

eight:
	MOVQ      chance+32(FP), BX
	VMOVDQU64 (SI), Z11
	VPXORQ    Z14, Z14, Z14

digit:
	TESTQ     BX, BX
	JZ        settled
	VPTESTMQ  Z11, Z11, K1
	KORTESTB  K1, K1
	JZ        settled
	VMOVDQA64 Z11, Z12
	VPXORQ    Z13, Z13, Z13

word:
	NEXT(Z8)
	VPSLLVQ  Z12, Z16, Z9
	VPANDNQ  Z8, Z9, Z9
	VPOPCNTQ Z9, Z9
	VPADDQ   Z9, Z13, Z13
	VPCMPQ   $6, Z17, Z12, K1
	VPSUBQ.Z Z17, Z12, K1, Z12
	KORTESTB K1, K1
	JNZ      word

	MOVQ      BX, DX
	SARQ      $63, DX
	KMOVB     DX, K2
	VPSUBQ    Z13, Z11, Z11
	VPADDQ    Z11, Z14, K2, Z14
	VMOVDQA64 Z13, Z11
	ADDQ      BX, BX
	JMP       digit

settled:
	VMOVDQU64 (SI), Z11
	VPSUBQ    Z14, Z11, Z11
	VMOVDQU64 Z11, (SI)
	VMOVDQU64 Z14, (DI)
	ADDQ      $64, SI
	ADDQ      $64, DI
	SUBQ      $8, CX
	JNZ       eight
	SAVELANES
	VZEROUPPER
	RET
