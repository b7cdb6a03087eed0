package gpu_test

import (
	"fmt"
	"log"

	"github.com/firn-nbody/firn/gpu"
)

func ExampleDevices() {
	devices, err := gpu.Devices()
	for _, d := range devices {
		log.Printf("GPU %d: %s, with %d MiB", d.Number, d.Name, d.Memory>>20)
	}
	fmt.Println("there are devices, or a reason why not:", len(devices) > 0 || err != nil)
	// Output: there are devices, or a reason why not: true
}
