$schema: tsschema://../src/api-types.ts?noExtraProps#Signup
email: ann@example.com
name: Ann
plan: { kind: team, seats: 3 }
