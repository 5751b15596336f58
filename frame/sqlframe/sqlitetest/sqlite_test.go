// Package sqlitetest tests sqlframe against a real SQLite. It is a module of
// its own so that nobody else depends on the driver.
package sqlitetest

import (
	"context"
	"database/sql"
	"errors"
	"math"
	"path/filepath"
	"testing"

	_ "modernc.org/sqlite"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/sqlframe"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

func open(t *testing.T, statements ...string) *sql.DB {
	db := check.Must(sql.Open("sqlite", filepath.Join(t.TempDir(), "test.db")))
	t.Cleanup(func() {
		if inUse := db.Stats().InUse; inUse > 0 {
			t.Errorf("%d queries were left open", inUse)
		}
		db.Close()
	})
	for _, statement := range statements {
		check.Must(db.Exec(statement))
	}
	return db
}

func parse(formula string) term.FormulaTerm { return check.Must(patsycompat.Parse(formula)) }

func TestFitIsRs(t *testing.T) {
	db := open(t, "CREATE TABLE t (y REAL, a TEXT, b VARCHAR(3), x DECIMAL(6, 3), unused DATETIME)")
	data := reference.Table()
	cell := func(name string, i int) string { return check.Must(data.Column(name)).At(i).String() }
	for i := range data.Len() {
		check.Must(db.Exec("INSERT INTO t VALUES (?, ?, ?, ?, '2026-01-01 00:00:00')", cell("y", i), cell("a", i), cell("b", i), cell("x", i)))
	}
	check.Must(db.Exec("INSERT INTO t (y) VALUES (1)"))
	for _, src := range []frame.Source{
		check.Must(sqlframe.Query(t.Context(), db, "SELECT * FROM t WHERE rowid > ? ORDER BY rowid", 0)),
		check.Must(sqlframe.Read(check.Must(db.Query("SELECT y, a, b, x FROM t")))),
	} {
		check.Close(t, "coef", check.Must(fit.OLS(parse("y ~ a*b + x"), src)).Coef(), reference.Numbers("ols", "coef"), 1e-12)
	}
}

func TestKindsAreThoseOfWholeColumns(t *testing.T) {
	const query = `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 60000)
		SELECT i, iif(i < 60000, i, 0.5) AS late_float, iif(i < 60000, NULL, '07') AS late_text, NULL AS empty, flag FROM n, t`
	db := open(t, "CREATE TABLE t (flag BOOLEAN)", "INSERT INTO t VALUES (1)")
	src := check.Must(sqlframe.Query(t.Context(), db, query))
	whole := check.Must(sqlframe.Read(check.Must(db.Query(query))))
	kinds := []frame.Kind{frame.KindInt, frame.KindFloat, frame.KindText, frame.KindFloat, frame.KindBool}
	var want []frame.Field
	for _, name := range src.Names() {
		want = append(want, frame.Field{Name: name})
	}
	var rows, chunks int
	for chunk, err := range src.Chunks(want) {
		for j, c := range check.Must(chunk, err).Columns() {
			all := whole.Columns()[j]
			last := c.Len() - 1
			if c.Kind() != kinds[j] || all.Kind() != kinds[j] || c.At(last) != all.At(rows+last) {
				t.Errorf("%s is %v in a chunk and %v whole, want %v", c.Name(), c.Kind(), all.Kind(), kinds[j])
			}
		}
		rows += chunk.Len()
		chunks++
	}
	if rows != 60000 || chunks < 2 {
		t.Errorf("got %d rows in %d chunks", rows, chunks)
	}
}

func TestNewRowsAreReadWithTheLearnedKinds(t *testing.T) {
	db := open(t)
	query := func(q string) frame.Source { return check.Must(sqlframe.Query(t.Context(), db, q)) }
	model := check.Must(fit.OLS(parse("y ~ 0 + g"), query("SELECT 1 AS y, '7' AS g UNION ALL SELECT 5, 'other'")))
	check.Close(t, "mean", check.Must(model.Predict(query("SELECT 7 AS g UNION ALL SELECT NULL"))).Mean, []float64{1, math.NaN()}, 1e-15)
}

func TestFailuresGiveNoResult(t *testing.T) {
	db := open(t, "CREATE TABLE t (y, x, at DATETIME)", "INSERT INTO t VALUES (1, 1, '2026-01-01 00:00:00'), (2, 'oops', NULL), (4, 3, NULL)")
	for query, words := range map[string][]string{
		"SELECT y, x FROM t":                                                {`"x", row 2`, "oops"},
		"SELECT y, at AS x FROM t":                                          {"x", "holds times"},
		"SELECT y, y AS x, y AS x FROM t":                                   {"duplicate"},
		"SELECT y, random() AS x FROM t":                                    {"changed between passes"},
		"SELECT y, iif(y < 4, y, abs(-9223372036854775807 - y/4)) x FROM t": {"overflow"},
		"SELECT y, y AS x FROM t WHERE 0":                                   {"no usable rows"},
	} {
		_, err := fit.OLS(parse("y ~ x"), check.Must(sqlframe.Query(t.Context(), db, query)))
		check.Mentions(t, err, words...)
	}
	ctx, cancel := context.WithCancel(t.Context())
	src := check.Must(sqlframe.Query(ctx, db, "SELECT y FROM t"))
	cancel()
	if _, err := fit.OLS(parse("y ~ 1"), src); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestDeclaredTypesThatSQLiteDoesNotEnforce(t *testing.T) {
	db := open(t, "CREATE TABLE t (x FLOAT4, at DATE)", "INSERT INTO t VALUES (123456789.125, '2024-03-01 18:00:00')")
	src := check.Must(sqlframe.Query(t.Context(), db, "SELECT * FROM t"))
	m := check.Must(patsycompat.DMatrix("0 + x + date(at)", src))
	check.Close(t, "all 8 bytes, and the time of day", m.RawMatrix().Data, []float64{123456789.125, 19783.75}, 0)
}
