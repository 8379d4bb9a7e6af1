package table

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// fives holds the powers of 5 that fit in 63 bits. Each is shifted up to fill 64, and its
// inverse is 2^127 over that, rounded down.
var fives = func() (powers [28]struct {
	shifted, inverse uint64
	shift            int
}) {
	for k, five := 0, uint64(1); k < len(powers); k, five = k+1, 5*five {
		p := &powers[k]
		p.shift = bits.LeadingZeros64(five)
		p.shifted = five << p.shift
		p.inverse, _ = bits.Div64(1<<63-1, math.MaxUint64, p.shifted)
	}
	return powers
}()

// scanDecimal reads the number that starts s, such as -0.25 or 1.5e-07, and returns its
// length. The value is the nearest float64, as strconv gives it. The
// length is 0 for what is left to strconv: more than 19 digits, or an extreme exponent.
func scanDecimal(s []byte) (v float64, n int) {
	if len(s) == 0 {
		return 0, 0
	}
	i := 0
	if s[0] == '-' { // this compiles to no branch, which random signs would mispredict
		i = 1
	}
	sign := uint64(i) << 63
	start := i
	var whole uint64
	for ; i < len(s) && isDigit(s[i]); i++ {
		whole = 10*whole + uint64(s[i]-'0')
	}
	digits, places := i-start, 0
	if digits == 0 || digits > 19 {
		return 0, 0
	}
	if i < len(s) && s[i] == '.' {
		i++
		point := i
		if whole == 0 { // leading zeros take no room
			for digits = 0; i < len(s) && s[i] == '0'; i++ {
				digits--
			}
		}
		for ; i+8 <= len(s); i += 8 {
			eight, ok := eightDigits(binary.LittleEndian.Uint64(s[i:]))
			if !ok {
				break
			}
			whole = 1e8*whole + eight
		}
		for ; i < len(s) && isDigit(s[i]); i++ {
			whole = 10*whole + uint64(s[i]-'0')
		}
		places = i - point
	}
	if digits+places > 19 {
		return 0, 0
	}
	if i+3 < len(s) && s[i]|0x20 == 'e' && (s[i+1] == '-' || s[i+1] == '+') && isDigit(s[i+2]) && isDigit(s[i+3]) {
		exponent := 10*int(s[i+2]-'0') + int(s[i+3]-'0')
		if s[i+1] == '+' {
			exponent = -exponent
		}
		places, i = places+exponent, i+4
	}
	if places < 0 || places >= len(fives) {
		return 0, 0
	}
	return math.Float64frombits(math.Float64bits(overPowerOfTen(whole, places)) | sign), i
}

// eightDigits reads eight characters at once, the first in the lowest byte.
func eightDigits(chars uint64) (uint64, bool) {
	const each = 0x0101010101010101
	d := chars - '0'*each
	if (d|(chars+(0x7f-'9')*each))&(0x80*each) != 0 {
		return 0, false
	}
	d = (10*d + d>>8) & 0x00ff00ff00ff00ff
	d = (100*d + d>>16) & 0x0000ffff0000ffff
	return (10000*d + d>>32) & 0xffffffff, true
}

// overPowerOfTen returns n / 10^k, correctly rounded. It divides by 5^k to at least 62 bits,
// and sets the last bit if there is a remainder. Rounding that to 53 bits then rounds as
// the exact quotient would, and the power of 2 that is left changes only the exponent.
func overPowerOfTen(n uint64, k int) float64 {
	if n == 0 {
		return 0
	}
	five, up := &fives[k], bits.LeadingZeros64(n)
	n <<= up
	// The product falls short of the quotient by less than 2. That can change the rounding
	// only next to a multiple of 256, so only there is it worth the time of a division.
	quotient, _ := bits.Mul64(n, five.inverse)
	if quotient >>= 1; uint8(quotient+2) <= 2 {
		var remainder uint64
		if quotient, remainder = bits.Div64(n>>2, n<<62, five.shifted); remainder != 0 {
			quotient |= 1
		}
	}
	return float64(int64(quotient)) * math.Float64frombits(uint64(1023+five.shift-up-62-k)<<52)
}
