package textfile

import (
	"math"
	"math/bits"
)

// powersOfFive holds every power that fits in 64 bits. It is never written again.
var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for k := 1; k < len(powers); k++ {
		powers[k] = 5 * powers[k-1]
	}
	return powers
}()

// parseDecimal reads the numbers that fill large tables, m/10^k with m below
// 10^19 and k from 0 to 27, faster than strconv and to the same bits.
func parseDecimal(field string) (value float64, ok bool) {
	negative, field := cutSign(field)
	m, whole := appendDigits(0, field)
	field = field[whole:]
	k := 0
	if field != "" && (field[0] == '.' || field[0] == ',') {
		m, k = appendDigits(m, field[1:])
		field = field[1+k:]
	}
	if whole+k == 0 {
		return 0, false
	}
	if field != "" {
		const lowerCase = 'a' - 'A'
		letter := field[0] | lowerCase
		small, digits := cutSign(field[1:])
		exponent, length := appendDigits(0, digits)
		if letter != 'e' && letter != 'd' || length == 0 || length > 3 || length < len(digits) {
			return 0, false
		}
		if small {
			exponent = -exponent
		}
		k -= int(exponent)
	}
	if k < 0 || k >= len(powersOfFive) {
		return 0, false
	}
	if value = overPowerOfTen(m, k); negative {
		value = -value
	}
	return value, true
}

func cutSign(field string) (negative bool, rest string) {
	if field != "" && (field[0] == '-' || field[0] == '+') {
		return field[0] == '-', field[1:]
	}
	return false, field
}

// appendDigits appends the leading digits of text to m for as long as they fit.
func appendDigits(m uint64, text string) (_ uint64, length int) {
	for length < len(text) && isDigit(text[length]) && m < 1e18 {
		m = 10*m + uint64(text[length]-'0')
		length++
	}
	return m, length
}

// overPowerOfTen returns m/10^k, correctly rounded. The quotient by 5^k has at
// least 63 bits, and a remainder sets the last, so that it rounds only once.
func overPowerOfTen(m uint64, k int) float64 {
	divisor := powersOfFive[k]
	up, down := bits.LeadingZeros64(m), bits.LeadingZeros64(divisor)
	m <<= up
	quotient, remainder := bits.Div64(m>>1, m<<63, divisor<<down)
	if remainder != 0 {
		quotient |= 1
	}
	const bias, fractionBits = 1023, 52
	return float64(quotient) * math.Float64frombits(uint64(bias+down-up-63-k)<<fractionBits)
}
