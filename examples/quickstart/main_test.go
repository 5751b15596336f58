package main

// The figures are those of R's lm and confint.
func Example() {
	main()
	// Output:
	//               Estimate  Std. error      t         p  Lower 95%  Upper 95%
	// Intercept      4.16667    0.161015  25.88  0.000127    3.65424    4.67909
	// soil[T.loam]  0.966667    0.172133   5.62    0.0112   0.418864    1.51447
	// log2(dose)         0.9    0.105409   8.54   0.00338   0.564541    1.23546
}
