package replay

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/smplab/smplab/hw/spec"
)

// A machine is stored under the keys that --set takes, so that the format does not
// depend on the names of Go fields.

// settingsOf returns a pointer to each setting of m, by its key.
func settingsOf(m *spec.Machine) map[string]any {
	settings := map[string]any{}
	var walk func(prefix string, v reflect.Value)
	walk = func(prefix string, v reflect.Value) {
		for field, value := range v.Fields() {
			if key := prefix + field.Tag.Get("toml"); value.Kind() == reflect.Struct {
				walk(key+".", value)
			} else {
				settings[key] = value.Addr().Interface()
			}
		}
	}
	walk("", reflect.ValueOf(m).Elem())
	return settings
}

// readMachine gives the default to a setting that the file's model did not have
// yet. It passes over one that only another model has.
func readMachine(stored map[string]json.RawMessage, model int) (spec.Machine, error) {
	m := spec.Default()
	settings := settingsOf(&m)
	for _, key := range slices.Sorted(maps.Keys(stored)) {
		switch setting, known := settings[key]; {
		case !known && model == Model:
			return m, fmt.Errorf("its machine has the unknown key %q", key)
		case known && json.Unmarshal(stored[key], setting) != nil:
			return m, fmt.Errorf("its machine's %s is %.40s, which is not a value for that key", key, stored[key])
		}
	}
	if err := m.Validate(); err != nil {
		return m, fmt.Errorf("its machine is impossible: %w", err)
	}
	return m, nil
}
