// Service is the program that docs/tutorial.md builds. It fits a model to a CSV
// file, reports its effects, saves it, and scores rows over HTTP. Run it from
// the repository's root.
package main

import (
	"flag"
	"log"
	"net/http"
	"time"
)

func main() {
	modelPath := flag.String("model", "model.json", "the file of the model")
	address := flag.String("serve", "", "serve the saved model at this address, such as localhost:8080, in place of fitting it")
	flag.Parse()

	if *address == "" {
		if err := train("examples/penguins.csv", *modelPath); err != nil {
			log.Fatal(err)
		}
		return
	}
	handler, err := newScorer(*modelPath)
	if err != nil {
		log.Fatal(err)
	}
	server := &http.Server{Addr: *address, Handler: handler, ReadTimeout: 10 * time.Second}
	log.Fatal(server.ListenAndServe())
}
