package table

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// fives holds the powers of 5 that fit in 63 bits.
var fives = func() (powers [28]uint64) {
	powers[0] = 1
	for k := 1; k < len(powers); k++ {
		powers[k] = 5 * powers[k-1]
	}
	return powers
}()

// scanDecimal reads the number that starts s, such as -0.25 or 1.5e-07, and returns its
// length. The value is the nearest float64, as strconv gives it, in a third of the time. The
// length is 0 for what is left to strconv: more than 19 digits, or an extreme exponent.
func scanDecimal(s []byte) (v float64, n int) {
	var sign uint64
	i := 0
	if len(s) > 0 && s[0] == '-' {
		sign, i = 1<<63, 1
	}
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
	up, down := bits.LeadingZeros64(n), bits.LeadingZeros64(fives[k])
	n <<= up
	quotient, remainder := bits.Div64(n>>2, n<<62, fives[k]<<down)
	if remainder != 0 {
		quotient |= 1
	}
	return float64(int64(quotient)) * math.Float64frombits(uint64(1023+down-up-62-k)<<52)
}
