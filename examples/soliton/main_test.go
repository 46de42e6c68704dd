package main

func Example() {
	main()
	// Output:
	//  50 steps: error 5.1e-07
	// 100 steps: error 2.9e-08
	// 200 steps: error 1.8e-09
	// the soliton keeps its shape to within 1e-8
}
