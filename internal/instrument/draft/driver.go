package draft

import (
	"regexp"
	"strings"
)

// DriverTest is the name of the driver's test.
const DriverTest = "TestForepassGuesses"

// answerPrefix tells the driver's lines from what the package prints.
const answerPrefix = "forepass-answer:"

// A driver starts by reading the index of a setup, and prints a line when it has made the
// first instance.
const driverStart = `func ` + DriverTest + `(t *testing.T) {
setups := []func() []any{
SETUPS}
in := bufio.NewReader(os.Stdin)
read := func() (n int) {
if _, err := fmt.Fscan(in, &n); err != nil {
t.SkipNow()
}
return n
}
setup := setups[read()]
first := setup()
fmt.Println("\n` + answerPrefix + `")
`

// renew, in place of the index of a reading, has a map's driver go on with a new instance.
const renew = "-1"

// That of a map then reads calls: the index of a reading, and its arguments. It prints a line
// after each.
const mapDriver = driverStart + `for {
index := read()
if index == ` + renew + ` {
first = setup()
continue
}
reading := first[index]
results := []any{"\n` + answerPrefix + `"}
if scan, ok := reading.(func(func(k, v int) bool)); ok {
scan(func(k, v int) bool {
results = append(results, k, v)
return true
})
} else {
f := reflect.ValueOf(reading)
var args []reflect.Value
for range f.Type().NumIn() {
args = append(args, reflect.ValueOf(read()))
}
for _, result := range f.Call(args) {
results = append(results, result)
}
}
fmt.Println(results...)
}
}
`

// That of any other type reads the numbers of instances and of episodes, and each episode's calls.
// It plays them all at once, since some will block, and prints the episode, the instance and the
// answer after each call. The pauses of the last add up to more than a second.
const ownDriver = driverStart + `answer := func(method any, numbers []int) (text string) {
defer func() {
if r := recover(); r != nil {
text = fmt.Sprint("panic: ", r)
}
}()
f := reflect.ValueOf(method)
var args []reflect.Value
for i, n := range numbers {
arg := reflect.ValueOf(n)
if f.Type().In(i).Kind() == reflect.Bool {
arg = reflect.ValueOf(n%2 == 1)
}
args = append(args, arg)
}
var results []string
for _, result := range f.Call(args) {
if result.Kind() == reflect.Pointer && !result.IsNil() {
result = result.Elem()
}
results = append(results, fmt.Sprint(result))
}
return strings.Join(results, ", ")
}
instances := read()
lines, playing := make(chan string), 0
for episode := range read() {
calls := make([][]int, read())
for i := range calls {
calls[i] = []int{read()}
for range read() {
calls[i] = append(calls[i], read())
}
}
for instance := range instances {
methods := first
if episode+instance > 0 {
methods = setup()
}
playing += len(calls)
go func() {
for _, call := range calls {
if instance == instances-1 {
time.Sleep(150 * time.Millisecond)
}
lines <- fmt.Sprintf("%d %d %q", episode, instance, answer(methods[call[0]], call[1:]))
}
}()
}
}
for range playing {
select {
case line := <-lines:
fmt.Println("\n` + answerPrefix + `", line)
case <-time.After(time.Second):
return
}
}
}
`

var driverImport = regexp.MustCompile(`\b(bufio|fmt|os|reflect|strings|testing|time)\.`)

// Driver returns a test file, for a directory with the named package, that makes the
// calls that [Candidate.Check] asks for.
func (c *Candidate) Driver(packageName string) ([]byte, error) {
	var setups strings.Builder
	for _, s := range c.setups {
		setups.WriteString(s.forDriver())
	}
	text := ownDriver
	if c.IsMap {
		text = mapDriver
	}
	text = driverImport.ReplaceAllStringFunc(text, func(pkg string) string { return c.names.ref(strings.TrimSuffix(pkg, "."), "") })
	return c.names.file(c.packageClause(packageName), strings.Replace(text, "SETUPS", setups.String(), 1))
}

// forDriver returns a function that makes the structure, and returns its readings or methods.
func (s *setup) forDriver() string {
	code := "return []any{\n"
	for _, r := range s.readings {
		code += r.text + ",\n"
	}
	for _, m := range s.own {
		code += m.text + ",\n"
	}
	code = s.construction(code) + code
	return "func() []any {\n" + s.declare(code) + code + "}\n},\n"
}
