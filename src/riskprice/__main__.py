from riskprice.run.command import main

main(prog_name="riskprice")
