package distinct

import (
	"bytes"
	"encoding/gob"
	"errors"
	"math"
	"slices"
)

// wireDictionary is a dictionary's values, on their way to another machine.
type wireDictionary struct {
	IsText     bool
	Texts      []string
	Words      []uint64
	Fractional []bool
}

// MarshalBinary encodes the combinations.
func (s *Set) MarshalBinary() ([]byte, error) {
	var wire []wireDictionary
	for _, d := range s.dictionaries() {
		wire = append(wire, wireDictionary{
			IsText:     d.isText,
			Texts:      slices.Concat(d.texts.pages...),
			Words:      slices.Concat(d.words.pages...),
			Fractional: slices.Concat(d.fractional.pages...),
		})
	}
	var b bytes.Buffer
	err := gob.NewEncoder(&b).Encode(wire)
	return b.Bytes(), err
}

var errDamaged = errors.New("the encoded levels or groups are damaged")

// UnmarshalBinary replaces s by a set that can grow, with the same codes as the one encoded.
func (s *Set) UnmarshalBinary(data []byte) error {
	var wire []wireDictionary
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&wire); err != nil {
		return err
	}
	if len(wire)%2 == 0 { // there is one pair fewer than there are variables
		return errDamaged
	}
	all := make([]*dictionary, len(wire))
	for i, w := range wire {
		if len(w.Fractional) != len(w.Words) {
			return errDamaged
		}
		all[i] = w.dictionary()
	}
	variables := len(all)/2 + 1
	*s = Set{values: all[:variables], pairs: all[variables:]}
	return nil
}

func (w wireDictionary) dictionary() *dictionary {
	d := newDictionary(w.IsText)
	for _, text := range w.Texts {
		d.codeText(text)
	}
	for i, word := range w.Words {
		if w.Fractional[i] {
			d.codeFloat(math.Float64frombits(word))
		} else {
			d.codeInt(int64(word))
		}
	}
	return d
}
