from ocp_verify.cli import main

main()
