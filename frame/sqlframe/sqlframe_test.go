package sqlframe_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"slices"
	"testing"
	"time"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/sqlframe"
	"github.com/termwise/termwise/internal/testkit/check"
)

var _ = []sqlframe.Querier{(*sql.DB)(nil), (*sql.Tx)(nil), (*sql.Conn)(nil)}

// countingDB counts the queries that it runs.
type countingDB struct {
	*sql.DB
	runs int
}

func (db *countingDB) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	db.runs++
	return db.DB.QueryContext(ctx, query, args...)
}

// query returns a source of the given rows, whose columns are those of [canned].
func query(t *testing.T, rows ...[]driver.Value) (frame.Source, *countingDB) {
	db := &countingDB{DB: sql.OpenDB(canned{rows: rows})}
	t.Cleanup(func() {
		if inUse := db.Stats().InUse; inUse > 0 {
			t.Errorf("%d queries were left open", inUse)
		}
		db.Close()
	})
	return check.Must(sqlframe.Query(t.Context(), db, "")), db
}

func TestWantedIntegersHaveOneKindInEveryChunk(t *testing.T) {
	rows := slices.Repeat([][]driver.Value{{int64(1), nil}}, 140_000)
	src, _ := query(t, append(rows, []driver.Value{0.5, nil})...)
	var kinds []frame.Kind
	for chunk, err := range src.Chunks([]frame.Field{{Name: "price", Kind: frame.KindInt}}) {
		kinds = append(kinds, check.Must(chunk, err).Columns()[0].Kind())
	}
	if !slices.Equal(kinds, []frame.Kind{frame.KindFloat, frame.KindFloat, frame.KindFloat}) {
		t.Errorf("the chunks are %v", kinds)
	}
}

func TestWantedKinds(t *testing.T) {
	src, _ := query(t, []driver.Value{[]byte("07"), []byte("9007199254740993")})
	for field, want := range map[frame.Field]frame.Value{
		{Name: "price"}:                        frame.Int(7),
		{Name: "price", Kind: frame.KindFloat}: frame.Float(7),
		{Name: "price", Kind: frame.KindText}:  frame.Text("07"),
		{Name: "region"}:                       frame.Text("9007199254740993"),
		{Name: "region", Kind: frame.KindInt}:  frame.Int(9007199254740993),
	} {
		if got := check.Must(frame.Collect(src, field)).Columns()[0].At(0); got != want {
			t.Errorf("%v: got the %v %v, want the %v %v", field, got.Kind(), got, want.Kind(), want)
		}
	}
	_, err := frame.Collect(src, frame.Field{Name: "price", Kind: frame.KindBool})
	check.Mentions(t, err, `"price", row 1`, "boolean")
}

func TestAKindIsFoundOnce(t *testing.T) {
	src, db := query(t, []driver.Value{int64(1), time.Time{}})
	for _, kind := range []frame.Kind{frame.KindUnknown, frame.KindInt, frame.KindUnknown} {
		check.Must(frame.Collect(src, frame.Field{Name: "price", Kind: kind}))
	}
	if db.runs != 5 {
		t.Errorf("the query ran %d times, want 1 for the names, 1 for the kind and 3 for the passes", db.runs)
	}
}

func TestAnAbandonedPassClosesItsRows(t *testing.T) {
	src, _ := query(t, slices.Repeat([][]driver.Value{{nil, nil}}, 140_000)...)
	for range src.Chunks([]frame.Field{{Name: "price", Kind: frame.KindFloat}}) {
		break
	}
}
