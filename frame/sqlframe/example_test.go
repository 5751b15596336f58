package sqlframe_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"io"
	"log"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame/sqlframe"
	"github.com/termwise/termwise/term"
)

// canned stands in for a database. It answers every query with the same rows,
// and gives DECIMAL as bytes, as most drivers do.
type canned struct {
	driver.Conn
	rows [][]driver.Value
}

func (c canned) Connect(context.Context) (driver.Conn, error) { return c, nil }
func (canned) Driver() driver.Driver                          { return nil }
func (canned) Close() error                                   { return nil }
func (canned) Columns() []string                              { return []string{"price", "region"} }
func (canned) ColumnTypeDatabaseTypeName(j int) string        { return []string{"DECIMAL", "VARCHAR"}[j] }

func (c canned) QueryContext(context.Context, string, []driver.NamedValue) (driver.Rows, error) {
	return &c, nil
}

func (c *canned) Next(row []driver.Value) error {
	if len(c.rows) == 0 {
		return io.EOF
	}
	copy(row, c.rows[0])
	c.rows = c.rows[1:]
	return nil
}

func ExampleQuery() {
	db := sql.OpenDB(canned{rows: [][]driver.Value{
		{[]byte("1.50"), []byte("07")},
		{[]byte("2.50"), []byte("07")},
		{nil, []byte("12")},
		{[]byte("5"), []byte("12")},
	}})
	defer db.Close()
	sales, err := sqlframe.Query(context.Background(), db, "SELECT price, region FROM sales ORDER BY id")
	if err != nil {
		log.Fatal(err)
	}
	model, err := fit.OLS(term.Formula(term.Var("price"), term.Var("region")), sales)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%q %.1f\n", model.Names(), model.Coef())
	// Output: ["(Intercept)" "region: 12"] [2.0 3.0]
}
