package ccid

import (
	"encoding/binary"
	"slices"

	"ctapi/icc"
	"ctapi/internal/trace"
)

// ISO 7816-3, tables 7 and 8: what the nibbles of FiDi stand for. 0 is reserved.
var (
	clockDivisors = [16]int64{372, 372, 558, 744, 1116, 1488, 1860, 0, 0, 512, 768, 1024, 1536, 2048}
	rateFactors   = [16]int64{0, 1, 2, 4, 8, 16, 32, 64, 12, 20}
)

// fastRates lists the values of FiDi to propose to a card that offers this one, the fastest first. All are faster
// than the default.
//
// Below the card's own factor it proposes only powers of two, as libccid does.
// Cards seldom support the factors 12 and 20, and a refusal can cost a second.
// For the same reason, a factor below 8 is proposed only if it is the first
// choice.
func (c *contact) fastRates(offered byte) (rates []byte) {
	const fastestPowerOfTwo, lastStep = 7, 4
	divisor, cardFactor := clockDivisors[offered>>4], rateFactors[offered&0x0F]
	if divisor == 0 || offered == icc.DefaultFiDi {
		return nil
	}
	hertz, listed := int64(c.clock)*1000, c.listedRates()
	consider := func(di byte) {
		rate := hertz * rateFactors[di] / divisor
		if rate > hertz/clockDivisors[1] && c.manages(rate, listed) {
			rates = append(rates, offered&0xF0|di)
		}
	}
	consider(offered & 0x0F)
	for di := byte(fastestPowerOfTwo); di > 0; di-- {
		if rateFactors[di] < cardFactor && (di >= lastStep || rates == nil) {
			consider(di)
		}
	}
	return rates
}

// manages reports whether the reader runs at a rate. Makers round the rates that they declare.
func (d descriptor) manages(rate int64, listed []int64) bool {
	const rounding = 2
	near := func(other int64) bool { return other >= rate-rounding && other <= rate+rounding }
	return rate <= int64(d.rate)+rounding && (listed == nil || slices.ContainsFunc(listed, near))
}

// listedRates is nil if the reader names none (CCID 5.3.3).
func (c *contact) listedRates() (rates []int64) {
	if c.rateCount == 0 {
		return nil
	}
	list := make([]byte, 4*c.rateCount)
	c.exchanging.Lock()
	defer c.exchanging.Unlock()
	n, _ := c.pipes.request(requestDataRates, 0, list, baseTimeout)
	trace.Note(trace.Event{Call: trace.Rates, Public: list[:n]})
	for i := 0; i+4 <= n; i += 4 {
		rates = append(rates, int64(binary.LittleEndian.Uint32(list[i:])))
	}
	return rates
}
