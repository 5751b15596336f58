//go:build unix

package postgrestest

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/sqlframe"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

func parse(formula string) term.FormulaTerm { return check.Must(patsycompat.Parse(formula)) }

// sources returns the result of a query in memory, and as a stream.
func sources(t *testing.T, db *sql.DB, query string) []frame.Source {
	return []frame.Source{
		check.Must(sqlframe.Read(check.Must(db.Query(query)))),
		check.Must(sqlframe.Query(t.Context(), db, query)),
	}
}

func TestTheServerHasNoNetworkAddress(t *testing.T) {
	withEachDriver(t, func(t *testing.T, db *sql.DB) {
		var addresses string
		check.Must(0, db.QueryRow("SHOW listen_addresses").Scan(&addresses))
		if addresses != "" {
			t.Errorf("it listens on %q", addresses)
		}
	})
}

func TestFitIsRsWhateverTheUnusedColumnsHold(t *testing.T) {
	withEachDriver(t, func(t *testing.T, db *sql.DB) {
		check.Must(db.Exec("CREATE TABLE recorded (id serial, y float8, a char(9), b varchar(9), x numeric)"))
		defer db.Exec("DROP TABLE recorded")
		data := reference.Table()
		for i := range data.Len() {
			cell := func(name string) string { return check.Must(data.Column(name)).At(i).String() }
			check.Must(db.Exec("INSERT INTO recorded (y, a, b, x) VALUES ($1, $2, $3, $4)", cell("y"), cell("a"), cell("b"), cell("x")))
		}
		const query = `SELECT *, id, 99999999999999999999 AS key, 1.5::money AS fee, now(), ARRAY[1], '{}'::jsonb,
			point(1, 2), '1 day'::interval, '\x00ff'::bytea, 'infinity'::timestamp FROM recorded ORDER BY recorded.id`
		for _, src := range sources(t, db, query) {
			check.Close(t, "coef", check.Must(fit.OLS(parse("y ~ a*b + x"), src)).Coef(), reference.Numbers("ols", "coef"), 1e-12)
			for name, word := range map[string]string{"id": "duplicate", "key": "rounded", "fee": "money"} {
				_, err := fit.OLS(parse("y ~ "+name), src)
				check.Mentions(t, err, `column "`+name+`"`, word)
			}
		}
	})
}

func TestEachTypeIsReadAlikeByBothDrivers(t *testing.T) {
	withEachDriver(t, func(t *testing.T, db *sql.DB) {
		for expression, want := range map[string]string{
			"0.1::float4":                           "float 0.1",
			"9e9::float4":                           "float 9000000000.0",
			"0.1::float4::float8":                   "float 0.10000000149011612",
			"'NaN'::numeric":                        "float NA",
			"1.50::numeric(6, 2)":                   "float 1.5",
			"9007199254740993::numeric(20, 0)":      "integer 9007199254740993",
			"7::int2":                               "integer 7",
			"true":                                  "boolean True",
			"B'1'::bit(1)":                          "text 1",
			"B'0'::bit(1)":                          "text 0",
			"B'010'::bit(3)":                        "text 010",
			"'ab'::char(5)":                         "text ab",
			"'ab '::varchar(5)":                     "text ab ",
			"'007'::text":                           "text 007",
			"'2024-03-01'::date":                    "text 2024-03-01",
			"'2024-03-01 13:05:00.25'::timestamp":   "text 2024-03-01T13:05:00.25Z",
			"'2024-03-01 13:05+05:30'::timestamptz": "text 2024-03-01T07:35:00Z",
			"'13:05:00.25'::time":                   "text 13:05:00.25",
			"'13:05+05:30'::timetz":                 "text 13:05:00+05:30",
			"md5('')::uuid":                         "text d41d8cd9-8f00-b204-e980-0998ecf8427e",
		} {
			for _, src := range sources(t, db, "SELECT "+expression+" AS c UNION ALL SELECT NULL") {
				c := check.Must(frame.Collect(src)).Columns()[0]
				if got := fmt.Sprint(c.Kind(), c.At(0)); got != want || !c.IsMissing(1) {
					t.Errorf("%s is %q and NULL is %v, want %q and NA", expression, got, c.At(1), want)
				}
			}
		}
	})
}

func TestLongKeysStayApartOrAreRefused(t *testing.T) {
	withEachDriver(t, func(t *testing.T, db *sql.DB) {
		keyedBy := func(key string) []frame.Source {
			return sources(t, db, "SELECT sin(i) AS y, i AS x, "+key+" AS id FROM generate_series(1, 120) AS i ORDER BY i")
		}
		clustered := func(src frame.Source) (*fit.Regression, error) {
			return fit.OLS(parse("y ~ x"), src, fit.Cluster(term.Var("id")))
		}
		want := check.Must(clustered(keyedBy("i % 40")[0])).StdErr()
		const beyondInt64 = "(18446744073709551000 + i % 40)::numeric(20, 0)"
		for _, key := range []string{
			"9000000000000000000 + i % 40",
			"(9000000000000000000 + i % 40)::numeric(20, 0)",
			beyondInt64 + "::text",
		} {
			for _, src := range keyedBy(key) {
				check.CloseRatio(t, key, check.Must(clustered(src)).StdErr(), want, 1e-12)
			}
		}
		for _, src := range keyedBy(beyondInt64) {
			_, err := clustered(src)
			check.Mentions(t, err, `column "id", row 1`, "18446744073709551001", "cast a key to text")
		}
	})
}

// 1 March 2024 is a Friday, and day 19783 from the start of 1970.
func TestTimesReachTheFunctionsOfDates(t *testing.T) {
	withEachDriver(t, func(t *testing.T, db *sql.DB) {
		const query = `SELECT '2024-02-29 22:00-05'::timestamptz AS at, '2024-03-01 18:00'::timestamp AS naive,
			'2024-03-01'::date AS day, '13:05'::time AS clock, '13:05+02'::timetz AS zoned`
		const parts = "0 + date(at) + year(at) + month(at) + weekday(at) + hour(at) + date(naive) + date(day) + hour(clock) + hour(zoned)"
		for _, src := range sources(t, db, query) {
			m := check.Must(patsycompat.DMatrix(parts, src))
			check.Close(t, "parts", m.RawMatrix().Data, []float64{19783.125, 2024, 3, 5, 3, 19783.75, 19783, 13, 11}, 0)
			_, err := patsycompat.DMatrix("at", src)
			check.Mentions(t, err, "holds times")
		}
	})
}

// busy runs queries in a transaction, while another connection writes before each.
type busy struct {
	tx     *sql.Tx
	writer *sql.DB
}

func (b busy) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	check.Must(b.writer.Exec("INSERT INTO growing VALUES (100)"))
	return b.tx.QueryContext(ctx, query, args...)
}

func TestOnlyRepeatableReadShutsOutWriters(t *testing.T) {
	withEachDriver(t, func(t *testing.T, db *sql.DB) {
		fitAt := func(level sql.IsolationLevel) (*fit.Regression, error) {
			check.Must(db.Exec("CREATE TABLE growing AS SELECT 2 AS y"))
			defer db.Exec("DROP TABLE growing")
			tx := check.Must(db.BeginTx(t.Context(), &sql.TxOptions{Isolation: level}))
			defer tx.Rollback()
			src := check.Must(sqlframe.Query(t.Context(), busy{tx: tx, writer: db}, "SELECT y FROM growing ORDER BY y"))
			return fit.OLS(parse("y ~ 1"), src)
		}
		if _, err := fitAt(sql.LevelReadCommitted); !errors.Is(err, diag.ErrChanged) {
			t.Errorf("at Read Committed, got %v", err)
		}
		check.Close(t, "the mean of 2 and 100", check.Must(fitAt(sql.LevelRepeatableRead)).Coef(), []float64{51}, 1e-14)
	})
}

func TestStructsOfTheDriversTypes(t *testing.T) {
	withEachDriver(t, func(t *testing.T, db *sql.DB) {
		var row struct {
			Code     pgtype.Text              `db:"code"`
			Count    pgtype.Int8              `db:"count"`
			Day      pgtype.Date              `db:"day"`
			Price    pgtype.Numeric           `db:"price"`
			Discount sql.Null[pgtype.Numeric] `db:"discount"`
		}
		result := db.QueryRow("SELECT '007', 3, '2024-03-01'::date, '1.50', '0.25'")
		check.Must(0, result.Scan(&row.Code, &row.Count, &row.Day, &row.Price, &row.Discount))
		table := check.Must(frame.FromTaggedStructs(sliceOf(row), "db"))

		m := check.Must(patsycompat.DMatrix("0 + code + count + date(day)", table))
		if got := fmt.Sprint(m.Names(), m.RawMatrix().Data); got != "[code[007] count date(day)] [1 3 19783]" {
			t.Errorf("got %s", got)
		}
		for _, name := range []string{"price", "discount"} {
			_, err := patsycompat.DMatrix(name, table)
			check.Mentions(t, err, name, "as text")
		}
	})
}

func sliceOf[T any](row T) []T { return []T{row} }
