//go:build !amd64 || purego

package sample

const hasVector = false

const noVector = "sample: no vector code for this processor"

func thinVector(*[4][8]uint64, *thinning, []int64, []int64) int64 { panic(noVector) }

func pairsAVX512(*[4][8]uint64, *Pair, int, uint64, uint64, uint64) { panic(noVector) }

func tossAVX512(_ *[4][8]uint64, _, _ *int64, _ int, _ uint64) { panic(noVector) }

func sumVector(_, _ []int64) (done int, sum int64) { return 0, 0 }
