package osc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
)

const (
	bundleTag      = "#bundle\x00"
	timeTagBytes   = 8
	maxBundleDepth = 8
)

var errTruncated = errors.New("it ends too soon")

// A Message is an address and its arguments. Each is a float64, whatever kind of number or truth
// value was sent; a string; or nil, for a type that no control takes.
type Message struct {
	Address   string
	Arguments []any
}

// Parse returns the messages of an OSC 1.0 packet, with bundles flattened in order.
// It returns none if any part is malformed.
func Parse(packet []byte) ([]Message, error) { return appendPacket(nil, packet, 0) }

func appendPacket(messages []Message, packet []byte, depth int) ([]Message, error) {
	if len(packet)%4 != 0 {
		return nil, errors.New("its length is not a multiple of four")
	}
	r := &reader{rest: packet}
	if !bytes.HasPrefix(packet, []byte(bundleTag)) {
		message := r.message()
		if r.err != nil {
			return nil, r.err
		}
		return append(messages, message), nil
	}
	if depth == maxBundleDepth {
		return nil, fmt.Errorf("its bundles nest more than %d deep", maxBundleDepth)
	}
	for r.take(len(bundleTag) + timeTagBytes); r.err == nil && len(r.rest) > 0; {
		if element := r.take(int(int32(r.uint32()))); r.err == nil {
			messages, r.err = appendPacket(messages, element, depth+1)
		}
	}
	if r.err != nil {
		return nil, r.err
	}
	return messages, nil
}

// A reader takes fields off a packet. After an error it gives zeros.
type reader struct {
	rest []byte
	err  error
}

// take returns the next count bytes, and skips the padding that follows them.
func (r *reader) take(count int) []byte {
	if r.err == nil && (count < 0 || count > len(r.rest)) {
		r.err = errTruncated
	}
	if r.err != nil {
		return make([]byte, 8)
	}
	field := r.rest[:count]
	r.rest = r.rest[(count+3)&^3:] // the packet's length is a multiple of four
	return field
}

func (r *reader) uint32() uint32 { return binary.BigEndian.Uint32(r.take(4)) }
func (r *reader) uint64() uint64 { return binary.BigEndian.Uint64(r.take(8)) }

func (r *reader) string() string {
	length := bytes.IndexByte(r.rest, 0)
	if length < 0 {
		length = len(r.rest) // and so too long by one
	}
	if field := r.take(length + 1); r.err == nil {
		return string(field[:length])
	}
	return ""
}

func (r *reader) message() Message {
	m := Message{Address: r.string()}
	if r.err == nil && !strings.HasPrefix(m.Address, "/") {
		r.err = errors.New("its address does not start with /")
	}
	if r.err != nil || len(r.rest) == 0 { // old senders leave out an empty list of types
		return m
	}
	types, ok := strings.CutPrefix(r.string(), ",")
	if r.err == nil && !ok {
		r.err = errors.New("its list of types does not start with a comma")
	}
	for i := 0; i < len(types) && r.err == nil; i++ {
		m.Arguments = append(m.Arguments, r.argument(types[i]))
	}
	if r.err == nil && len(r.rest) > 0 {
		r.err = errors.New("bytes follow its last argument")
	}
	return m
}

func (r *reader) argument(tag byte) any {
	switch tag {
	case 'i':
		return float64(int32(r.uint32()))
	case 'h':
		return float64(int64(r.uint64()))
	case 'f':
		return float64(math.Float32frombits(r.uint32()))
	case 'd':
		return math.Float64frombits(r.uint64())
	case 'T':
		return 1.0
	case 'F':
		return 0.0
	case 's', 'S':
		return r.string()
	case 'b':
		r.take(int(int32(r.uint32())))
	case 't':
		r.take(timeTagBytes)
	case 'c', 'r', 'm':
		r.take(4)
	case 'N', 'I', '[', ']':
	default:
		r.err = fmt.Errorf("it has the unknown type %q", tag)
	}
	return nil
}

// Encode returns the packet of a message whose one argument is a float or a string.
func Encode[T float64 | string](address string, argument T) []byte {
	packet := appendString(nil, address)
	if number, ok := any(argument).(float64); ok {
		return binary.BigEndian.AppendUint32(appendString(packet, ",f"), math.Float32bits(float32(number)))
	}
	return appendString(appendString(packet, ",s"), fmt.Sprint(argument))
}

func appendString(packet []byte, text string) []byte {
	return append(append(packet, text...), make([]byte, 4-len(text)%4)...)
}
