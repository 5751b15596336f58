package beamfit

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"regexp"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/reflectx"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

// envName is the name under which Beam knows a function that returns an
// environment. The empty name stands for the empty environment.
type envName string

// closure matches the names that Go gives to function literals and method
// values. What these capture would not reach the workers.
var closure = regexp.MustCompile(`\.func\d+(\.\d+)*$|-fm$`)

func nameEnv(env func() patsycompat.Env) (envName, error) {
	if env == nil {
		return "", errors.New("the function that returns the environment is nil")
	}
	name := reflectx.FunctionName(env)
	if closure.MatchString(name) {
		return "", fmt.Errorf("workers cannot find the environment %s; make it a top-level function", name)
	}
	_, err := envName(name).resolve()
	return envName(name), err
}

func (name envName) resolve() (patsycompat.Env, error) {
	if name == "" {
		return patsycompat.Env{}, nil
	}
	found, _ := runtime.ResolveFunction(string(name), reflect.TypeFor[func() patsycompat.Env]())
	env, ok := found.(func() patsycompat.Env)
	if !ok {
		return patsycompat.Env{}, fmt.Errorf("workers cannot find the environment %s; pass it to beam.RegisterFunction during init", name)
	}
	return env(), nil
}

// loadDesign opens a saved design. It may use the code in env, and that in the
// given factors, which is the only way to find what the environment's Calls build.
func loadDesign(saved []byte, env patsycompat.Env, factors ...term.Term) (*apply.Design, error) {
	code := []apply.LoadOption{apply.Functions(env.Functions...), apply.Transforms(env.Transforms...)}
	for _, factor := range factors {
		term.Walk(factor, func(t term.Term) bool {
			call, isCall := t.(term.FunctionTerm)
			switch {
			case isCall && call.Transform() != nil:
				code = append(code, apply.Transforms(call.Transform()))
			case isCall:
				code = append(code, apply.Functions(call.Function()))
			}
			return true
		})
	}
	return apply.Load(bytes.NewReader(saved), code...)
}
