package arrowframe

import (
	"cmp"
	"errors"
	"io"
	"iter"
	"maps"
	"slices"

	"github.com/termwise/termwise/frame"
)

// Open returns a source that reads a Parquet or Arrow file, or a directory of
// them. It tells a file's format by its content; see [OpenParquet] and [OpenIPC].
//
// The files of a directory, at any depth, are the parts of one table. They are
// read in order of name, with part-2 before part-10. Names that start with "." or
// "_" are skipped, and any other file that is not a part is an error.
//
//   - A folder named as in year=2024 gives its parts a column. That holds integers
//     if all its values are written as plain integers, and otherwise text.
//   - A column has one kind in all the parts. Integers become floats if another part
//     has floats, and a part in which the column is all null takes the others' kind.
//   - A column that some part lacks is an error if it is used.
func Open(path string) (frame.Source, error) { return open(path, readEither) }

// OpenParquet is [Open] for Parquet alone. It reads only the wanted columns, in
// chunks of at most 65,536 rows.
func OpenParquet(path string) (frame.Source, error) { return open(path, readParquet) }

// OpenIPC is [Open] for Arrow IPC alone, in the file format (Feather 2) or the
// stream format, compressed or not. It reads only the wanted columns, and holds
// one batch of them at a time.
//
// A stream must have the end marker that closing its writer adds, since without
// it nothing tells a whole file from one cut between two batches.
func OpenIPC(path string) (frame.Source, error) { return open(path, readIPC) }

// readEither is the [format] of a file that may be Parquet or Arrow.
func readEither(content *io.SectionReader, wanted []string) (batches, error) {
	if startsWith(content, parquetMagic) || startsWith(content, encryptedParquetMagic) {
		return readParquet(content, wanted)
	}
	b, err := readIPC(content, wanted)
	if errors.Is(err, errNotArrow) {
		err = errors.New("this is neither a Parquet nor an Arrow file, or its start is damaged")
	}
	return b, err
}

// source is a table in one or more files, which it opens anew for each pass.
type source struct {
	parts []part
	names []string // of the columns that any part has
	index []string
}

func open(path string, format format) (frame.Source, error) {
	parts, err := findParts(path, format)
	if err != nil {
		return nil, err
	}
	var names, index, keys nameList
	for _, p := range parts {
		err := p.read(nil, func(b batches) error {
			names.add(b.names...)
			index.add(b.index...)
			for _, name := range b.names { // a stored column stands in place of a folder's
				delete(p.keys, name)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		keys.add(slices.Sorted(maps.Keys(p.keys))...)
	}
	names.add(keys.names...)
	return &source{parts: parts, names: names.names, index: index.names}, nil
}

// nameList holds distinct names, in order of appearance.
type nameList struct {
	names []string
	seen  map[string]bool
}

func (l *nameList) add(names ...string) {
	if l.seen == nil {
		l.seen = make(map[string]bool)
	}
	for _, name := range names {
		if !l.seen[name] {
			l.seen[name] = true
			l.names = append(l.names, name)
		}
	}
}

func (s *source) Names() []string      { return slices.Clone(s.names) }
func (s *source) IndexNames() []string { return slices.Clone(s.index) }

func (s *source) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	return func(yield func(*frame.Frame, error) bool) {
		fields, err := s.withKinds(want)
		if err != nil {
			yield(nil, err)
			return
		}
		for _, p := range s.parts {
			for chunk, err := range p.chunks(fields) {
				if !yield(chunk, err) || err != nil {
					return
				}
			}
		}
	}
}

// withKinds returns the wanted fields with kinds that suit every part. It reads
// only their schemas.
func (s *source) withKinds(want []frame.Field) ([]frame.Field, error) {
	common := make([]frame.Kind, len(want))
	for _, p := range s.parts {
		kinds, err := p.kinds(want)
		if err != nil {
			return nil, err
		}
		for j, kind := range kinds {
			common[j] = commonKind(common[j], kind)
		}
	}
	fields := slices.Clone(want)
	for j, field := range fields {
		// A column of the null type can be of whatever kind is asked for.
		fields[j].Kind = cmp.Or(common[j], field.Kind, frame.KindFloat)
	}
	return fields, nil
}
