//go:build unix

// Package postgrestest tests sqlframe against a real PostgreSQL, through pgx and
// lib/pq. It is a module of its own so that nobody else depends on the drivers.
package postgrestest

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib"
	_ "github.com/lib/pq"

	"github.com/termwise/termwise/internal/testkit/check"
)

// drivers are the names under which pgx and lib/pq register.
var drivers = []string{"pgx", "postgres"}

// running is the server that the tests share, or nil if none is installed.
var running *server

func TestMain(m *testing.M) {
	// The drivers and the server take defaults from these, which could lead elsewhere.
	for _, setting := range os.Environ() {
		if name, _, _ := strings.Cut(setting, "="); strings.HasPrefix(name, "PG") {
			os.Unsetenv(name)
		}
	}
	if programs := findPrograms(); programs != "" {
		running = &server{programs: programs}
		defer running.stop()
		if err := running.start(); err != nil {
			panic(err)
		}
	}
	m.Run()
}

// findPrograms returns the folder of the server's programs, or "". Debian keeps them off the PATH.
func findPrograms() string {
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/postgres")
	if onPath, err := exec.LookPath("postgres"); err == nil {
		found = append(found, onPath)
	}
	if len(found) == 0 {
		return ""
	}
	return filepath.Dir(found[0])
}

// server is a PostgreSQL that listens only on a Unix socket, in a temporary
// folder that other users cannot enter.
type server struct {
	programs string
	folder   string
	owner    *syscall.Credential // nil for the user who runs the tests
	process  *exec.Cmd
	exited   chan struct{}
}

func (s *server) start() error {
	if err := s.makeFolder(); err != nil {
		return err
	}
	initialize := s.command("initdb", "-D", "data", "--username=test", "--auth=trust", "--no-locale", "--encoding=UTF8", "--no-sync")
	if output, err := initialize.CombinedOutput(); err != nil {
		return fmt.Errorf("initdb: %w\n%s", err, output)
	}

	// The zone is not UTC, so that the drivers show times differently.
	process := s.command("postgres", "-D", "data", "-k", s.folder,
		"-c", "listen_addresses=", "-c", "fsync=off", "-c", "timezone=America/New_York")
	var log bytes.Buffer
	process.Stderr = &log
	if err := process.Start(); err != nil {
		return err
	}
	s.process = process
	s.exited = make(chan struct{})
	go func() {
		process.Wait()
		close(s.exited)
	}()

	db := s.open(drivers[0])
	defer db.Close()
	deadline := time.After(2 * time.Minute)
	for db.Ping() != nil {
		select {
		case <-s.exited:
			return fmt.Errorf("postgres stopped:\n%s", &log)
		case <-deadline:
			return errors.New("postgres does not answer")
		case <-time.After(50 * time.Millisecond):
		}
	}
	return nil
}

// makeFolder gives the folder to the user nobody if the tests run as root, as
// PostgreSQL refuses to.
func (s *server) makeFolder() error {
	var err error
	s.folder, err = os.MkdirTemp("", "postgres")
	if err != nil || os.Geteuid() != 0 {
		return err
	}
	nobody, err := user.Lookup("nobody")
	if err != nil {
		return err
	}
	uid := check.Must(strconv.Atoi(nobody.Uid))
	gid := check.Must(strconv.Atoi(nobody.Gid))
	s.owner = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	return os.Chown(s.folder, uid, gid)
}

func (s *server) command(program string, args ...string) *exec.Cmd {
	command := exec.Command(filepath.Join(s.programs, program), args...)
	command.Dir = s.folder
	command.SysProcAttr = &syscall.SysProcAttr{Credential: s.owner}
	return command
}

func (s *server) open(driver string) *sql.DB {
	return check.Must(sql.Open(driver, fmt.Sprintf("host='%s' user=test dbname=postgres sslmode=disable", s.folder)))
}

func (s *server) stop() {
	if s.process != nil {
		s.process.Process.Signal(syscall.SIGQUIT) // the immediate shutdown
		<-s.exited
	}
	os.RemoveAll(s.folder)
}

// withEachDriver runs a test through each driver. It turns a panic into a
// failure, since one would end the tests and leave the server running.
func withEachDriver(t *testing.T, test func(t *testing.T, db *sql.DB)) {
	if running == nil {
		t.Skip("PostgreSQL is not installed; on Debian, the package is postgresql")
	}
	for _, driver := range drivers {
		t.Run(driver, func(t *testing.T) {
			defer func() {
				if cause := recover(); cause != nil {
					t.Errorf("%v\n%s", cause, debug.Stack())
				}
			}()
			db := running.open(driver)
			defer db.Close()
			test(t, db)
			if inUse := db.Stats().InUse; inUse > 0 {
				t.Errorf("%d queries were left open", inUse)
			}
		})
	}
}
