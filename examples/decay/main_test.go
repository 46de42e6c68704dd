package main

func Example() {
	main()
	// Output:
	// t = 1: A = 0.47237, B = 2e-05, C = 0.52762
	// t = 2: A = 0.13534, B = 7e-06, C = 0.86466
	// t = 3: A = 0.02352, B = 2e-06, C = 0.97648
	// t = 4: A = 0.00248, B = 5e-07, C = 0.99752
	// all three match the exact solution to within 1e-07
}
