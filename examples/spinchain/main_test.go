package main

func Example() {
	main()
	// Output:
	// t = 0: ⟨Sz⟩ of the first spin -0.500000, of the chain  3.000000
	// t = 1: ⟨Sz⟩ of the first spin -0.187784, of the chain  1.127571
	// t = 2: ⟨Sz⟩ of the first spin  0.281088, of the chain -1.746603
	// t = 3: ⟨Sz⟩ of the first spin  0.185169, of the chain -1.411851
	// t = 4: ⟨Sz⟩ of the first spin -0.134663, of the chain  1.641415
	// the total follows Rabi's formula to within 1e-8
}
