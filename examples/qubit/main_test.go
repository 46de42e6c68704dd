package main

func Example() {
	main()
	// Output:
	// t =  5 ns: flipped with probability 0.02022519
	// t = 10 ns: flipped with probability 0.50000000
	// t = 15 ns: flipped with probability 0.97977481
	// t = 20 ns: flipped with probability 1.00000000
	// the gate is −iσx to within 1e-10
}
