from wardflow.main import main

main(prog_name="wardflow")
